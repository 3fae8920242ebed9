import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { convertProgram } from '../../../symbols/convert/convert-program';
import { readDwarf1 } from '../../../symbols/dwarf1';
import { Attribute, Tag } from '../../../symbols/dwarf1/constants';
import { parseElf } from '../../../symbols/elf';
import { wordBytes } from '../../support/dwarf1-writer';
import { type Gdb, openGdb } from '../../support/gdb';
import { FLOAT, INT, ObjectBuilder, pointerTo, type TypeSpec } from '../../support/object-builder';
import { temporaryFolder } from '../../support/processes';

describe('gdb on converted C++', () => {
  let gdb: Gdb;
  const ask = async (command: string) => (await gdb.console(command)).replace(/\s+/g, ' ').trim();

  before(async () => {
    const object = new ObjectBuilder('game.cpp', true);
    const list = (item: TypeSpec) =>
      object.record('List', { head: pointerTo(object.record('Link', { item: pointerTo(item) })) });
    object.variable('numbers', list(INT));
    object.variable('speeds', list(FLOAT));
    const inner = object.record('Inner', { depth: INT }, 'game::Outer::Inner');
    const outer = object.record('Outer', { inner }, 'game::Outer');
    object.variable('count__Q24game5Outer', INT);
    object.function('tick__4gameFv');
    object.function('run__Q24game5OuterFv', { owner: outer });
    const [, placed] = object.child(Tag.inheritance, 'Inner', inner, [4, ...wordBytes(4), 7]);
    const base: Parameters<typeof object.type>[0] = [
      Tag.inheritance,
      [...placed, [Attribute.virtual, '']],
    ];
    const derived = object.type([
      Tag.class,
      [
        [Attribute.name, 'Derived'],
        [Attribute.byteSize, 8],
      ],
      [base],
    ]);
    object.variable('derived', derived, 'global', 8);

    const input = parseElf(object.finish(), 'game.o');
    const path = join(temporaryFolder(), 'converted.o');
    writeFileSync(path, convertProgram(input, readDwarf1(input, assert.fail)).bytes);
    gdb = openGdb(path);
    await ask('set language c++');
  });
  after(() => gdb.close());

  it('tells apart two templates that DWARF 1 gives one name', async () => {
    assert.equal(await ask('whatis numbers.head->item'), 'type = int *');
    assert.equal(await ask('whatis speeds.head->item'), 'type = float *');
  });

  it('finds things in namespaces and classes by their qualified names', async () => {
    assert.equal(
      await ask('ptype game::Outer::Inner'),
      'type = class game::Outer::Inner { public: int depth; }',
    );
    assert.equal(await ask('whatis game::Outer::count'), 'type = int');
    assert.match(await ask('info line game::tick'), /^Line 1 of "game.cpp"/);
    assert.match(await ask('info line game::Outer::run'), /^Line 1 of "game.cpp"/);
  });

  it("reads a virtual base at CodeWarrior's offset", async () => {
    assert.equal(await ask('output (char *)&derived.depth - (char *)&derived'), '4');
  });
});
