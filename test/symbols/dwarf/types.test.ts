import assert from 'node:assert/strict';
import type { RecordType } from '../../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import { openGdb } from '../../support/gdb';
import { forEachBuild } from './specimen';

forEachBuild('types', (specimen) => {
  const record = (name: string) => specimen.debug.findType(name) as RecordType;
  const typeOf = (variable: string) => specimen.debug.findVariables(variable)[0].type;

  it("have gdb's sizes and offsets", async () => {
    const gdb = openGdb(specimen.path);
    const print = (expression: string) => gdb.console(`output ${expression}`);
    try {
      await print('0'); // Takes gdb's greeting.
      for (const name of [
        'Diamond',
        'Opaque',
        'Packed',
        'Flags',
        'geo::Row<geo::Point, 3>',
        'geo::Mask',
      ]) {
        assert.equal(`${sizeOf(record(name))}`, await print(`sizeof(${name})`), name);
        for (const member of record(name).members ?? []) {
          if (!member.name || member.bitSize || member.name.startsWith('_vptr')) continue;
          assert.equal(`${member.offset}`, await print(`(int)&((${name} *)0)->${member.name}`));
        }
      }
    } finally {
      await gdb.close();
    }
  });

  it('place bit fields alike in both encodings', () => {
    const fields = (name: string) =>
      record(name)
        .members.slice(1)
        .map((m) => [m.offset, m.bitOffset, m.bitSize]);
    assert.deepEqual(fields('Flags'), [
      [0, 8, 3],
      [0, 11, 20],
      [4, 0, 9],
    ]);
    const [[offset, bitOffset, bitSize]] = fields('Packed');
    assert.deepEqual([8 * offset + bitOffset, bitSize], [8, 30]);
  });

  it('spell every kind of member', () => {
    const { members, staticMembers } = record('Diamond');
    assert.deepEqual(
      members.map(({ name, type }) => [name, typeName(type), sizeOf(type)]).slice(0, 2),
      [
        [undefined, 'union {...}', 4],
        ['field', 'int Root::*', 4],
      ],
    );
    assert.equal(typeName(members[3].type), 'void (*)(const char *, ...)');
    assert.equal(sizeOf(members[2].type), 8);
    assert.equal(typeName(members[4].type), 'char[0]');
    assert.equal(typeName((members[0].type as RecordType).members[1].type), 'char[2][2]');
    assert.deepEqual(
      staticMembers.map(({ name, constant }) => [name, constant]),
      [
        ['limit', Uint8Array.of(0xff, 0xff, 0xff, 0xf9)],
        ['count', undefined],
      ],
    );
  });

  it("tell where a virtual base's offset is kept", () => {
    const [west, east] = record('Diamond').bases;
    assert.deepEqual([west.offset, east.offset, east.virtual], [0, 8, false]);
    const [root] = (east.type as RecordType).bases;
    assert.deepEqual([typeName(root.type), root.virtual, root.vtableSlot], ['Root', true, -12]);
  });

  it('are completed from the unit that defines them', () => {
    for (const [variable, member] of [
      ['opaque', 'weight'],
      ['keyed', 'serial'],
    ]) {
      const pointer = typeOf(variable);
      const target = resolveType(pointer.kind === 'pointer' && pointer.target) as RecordType;
      assert.ok(target.complete && target.members.some(({ name }) => name === member), variable);
    }
  });

  it('include enums, found by their enumerators too', () => {
    const value = (name: string) => specimen.debug.findEnumerator(name)?.enumerator.value;
    assert.deepEqual(['geo::Left', 'geo::Side::Right', 'geo::Mask::All', 'Left'].map(value), [
      -1n,
      200n,
      2n ** 64n - 1n,
      undefined,
    ]);
    assert.equal(
      specimen.debug.findEnumerator('geo::Left').type,
      specimen.debug.findType('geo::Side'),
    );
    assert.equal(typeName(typeOf('sink')), 'volatile int');
    assert.equal(sizeOf(specimen.debug.findType('unsigned short')), 2);
    assert.equal(specimen.debug.findType('Point'), undefined);
  });
});
