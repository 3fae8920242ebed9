// What the samples do not show, written by hand.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readDwarf1 } from '../../../symbols/dwarf1';
import { Attribute, Tag } from '../../../symbols/dwarf1/constants';
import { openElf, parseElf } from '../../../symbols/elf';
import { sizeOf, typeName } from '../../../symbols/model/type-tools';
import { explore } from '../../fuzz/explore';
import { DEBUG, type EntrySpec, wordBytes } from '../../support/dwarf1-writer';
import {
  BLR,
  BYTE,
  FLOAT,
  inRegister,
  INT,
  LONG_LONG,
  ObjectBuilder,
  onStack,
  pointerTo,
} from '../../support/object-builder';
import { temporaryFolder } from '../../support/processes';
import { runTool } from '../../support/toolchain';
import { declarations, homesOf } from './summaries';

const read = (object: ObjectBuilder, warn: (message: string) => void = assert.fail) =>
  readDwarf1(parseElf(object.finish(), 'a.o'), warn);

/** `stw r3,offset(r1)` */
const store = (offset: number): number => 0x90610000 + offset;
const bounds = (high: number): number[] => [0, 0, 0x0a, ...wordBytes(0), ...wordBytes(high)];

describe('DWARF 1 entries', () => {
  let object: ObjectBuilder;
  beforeEach(() => (object = new ObjectBuilder('a.cpp')));

  it('believes the first stack slot only where the code uses it', () => {
    const local = (name: string, offset: number, type = INT) =>
      object.child(Tag.localVariable, name, type, onStack(offset));
    const vector = object.record('Vec', { x: INT, y: INT });
    object.function('used', { code: [store(8), BLR], children: [local('a', 8), local('b', 12)] });
    object.function('unused', {
      code: [store(12), BLR],
      children: [local('a', 8), local('b', 12)],
    });
    object.function('shared', { code: [store(8), BLR], children: [local('a', 8), local('b', 8)] });
    object.function('aggregate', {
      code: [store(12), BLR],
      children: [local('a', 8), local('v', 8, vector)],
    });
    const debug = read(object);
    assert.deepEqual(
      ['used', 'unused', 'shared', 'aggregate'].map((name) => homesOf(debug, name)),
      ['a r1+8, b r1+12', 'a none, b r1+12', 'a none, b none', 'a none, v r1+8'],
    );
  });

  it("believes a parameter's reserved slot only where the code uses it", () => {
    const children = ['a', 'b', 'c'].map((name, index) =>
      object.child(Tag.parameter, name, INT, onStack(8 + 4 * index)),
    );
    const debug = read(object.function('f', { code: [store(12), BLR], children }));
    assert.equal(homesOf(debug, 'f'), 'a none, b r1+12, c none');
  });

  it('takes neither f0 nor the slot of a struct that is passed by address for a home', () => {
    const children = [
      object.child(Tag.parameter, 'color', object.record('Color', { rgba: INT }), onStack(8)),
      object.child(Tag.localVariable, 'none', FLOAT, inRegister(32)),
      object.child(Tag.localVariable, 'real', FLOAT, inRegister(33)),
    ];
    const debug = read(object.function('f', { code: [store(8), BLR], children }));
    assert.equal(homesOf(debug, 'f'), 'color none, none none, real f1');
  });

  it('reads a narrow enum that counts past its sign bit as unsigned', () => {
    const elements = [0x40, 0x80, 0xff].flatMap((value) => [value, ...Buffer.from(`V${value}\0`)]);
    const attributes: EntrySpec[1] = [
      [Attribute.name, 'Flags'],
      [Attribute.byteSize, 1],
      [Attribute.elements, elements],
    ];
    object.type([Tag.enumeration, attributes]);
    const { signed, enumerators } = read(object).findType('Flags');
    assert.deepEqual([signed, enumerators.map(({ value }) => value)], [false, [64n, 128n, 255n]]);
  });

  it("finds a file by a path in either of Windows' code pages", () => {
    for (const [stored, path] of [
      ['C:\\Caf\xe9\\a.cpp', 'C:\\Café\\a.cpp'],
      ['C:\\\x83\x5c\\a.cpp', 'C:\\ソ\\a.cpp'],
    ]) {
      const blank = '?'.repeat(stored.length);
      const bytes = new ObjectBuilder(blank).function('f').finish();
      bytes.write(stored, bytes.indexOf(blank), 'latin1');
      const debug = readDwarf1(parseElf(bytes, 'a.o'), assert.fail);
      assert.deepEqual(debug.filesNamed('a.cpp'), [{ path }]);
    }
  });

  it('shows no half of a value, and follows a struct that is passed by address', async () => {
    const big = object.record('Big', { x: INT, y: INT, z: INT });
    const children = [
      object.child(Tag.parameter, 'big', big, inRegister(30)),
      object.child(Tag.localVariable, 'half', LONG_LONG, inRegister(31)),
      object.child(Tag.localVariable, 'empty', INT, []),
      object.child(Tag.localVariable, 'float', INT, [0x80, ...wordBytes(31)]),
      object.child(Tag.localVariable, 'indirect', INT, [...onStack(8), 6]),
    ];
    const debug = read(object.function('f', { children }));
    assert.equal(
      homesOf(debug, 'f'),
      'big r30+0, half none, empty none, float f31, indirect computed',
    );
    const { place } = debug.findFunctions('f')[0].body.variables.at(-1).location.entries[0];
    const host = {
      register: async () => Buffer.from(wordBytes(0x80001000)),
      memory: async (address) => Buffer.from(wordBytes(address * 2)),
    };
    assert.deepEqual(await place.evaluate(host), [{ kind: 'memory', address: 0x2010 }]);
  });

  it('takes scopes, template arguments and bool from mangled names', () => {
    const [ofInts, ofFloats, node] = ['List', 'List', 'Node'].map((name) =>
      object.record(name, { a: INT }),
    );
    const solo = object.record('Solo', { a: INT });
    object.variable('sInstance__Q22ns4Solo', pointerTo(solo));
    const children = [
      object.child(Tag.parameter, 'this', pointerTo(ofInts)),
      object.child(Tag.parameter, 'other', pointerTo(ofFloats)),
      object.child(Tag.parameter, 'node', pointerTo(node)),
      object.child(Tag.parameter, 'flag', BYTE),
      object.child(Tag.parameter, 'byte', BYTE),
    ];
    // The method is in another unit than the types, as one from a header is.
    object
      .include('list.h')
      .function('add__7List<i>FP7List<f>PCQ22ns4NodebUc', { owner: ofInts, children });
    const debug = read(object);
    const [add] = debug.findFunctions('List::add');
    assert.deepEqual(
      [add.name, add.declaration.file.path, add.unit.file.path],
      ['List<int>::add', 'list.h', 'a.cpp'],
    );
    assert.deepEqual(declarations(add.body.variables), [
      'List<int> * this',
      'List<float> * other',
      'ns::Node * node',
      'bool flag',
      'unsigned char byte',
    ]);
    assert.deepEqual(declarations(debug.findVariables('Solo::sInstance')), [
      'ns::Solo * ns::Solo::sInstance',
    ]);
  });

  it('reads arrays of several dimensions, narrow enums, virtual bases and member pointers', () => {
    const array = (...subscripts: number[]) =>
      object.type([Tag.array, [[Attribute.subscripts, [...subscripts, 8, 0, 0x55, 0, 7]]]]);
    const elements = [0xff, ...Buffer.from('LOW\0'), 1, ...Buffer.from('HIGH\0')];
    const level = object.type([
      Tag.enumeration,
      [
        [Attribute.name, 'Level'],
        [Attribute.byteSize, 1],
        [Attribute.elements, elements],
      ],
    ]);
    const base = object.record('Base', { a: INT });
    const method = object.type([
      Tag.functionType,
      [],
      [object.child(Tag.parameter, undefined, INT), [Tag.variadic, []]],
    ]);
    const pointer = object.type([
      Tag.memberPointer,
      [object.typeAttribute(method), [Attribute.containingType, base.offset]],
    ]);
    const members = {
      grid: array(...bounds(1), ...bounds(2)),
      open: array(...bounds(-1)),
      level,
      pointer,
    };
    const inheritance: EntrySpec = [
      Tag.inheritance,
      [
        object.typeAttribute(base),
        [Attribute.virtual, ''],
        [Attribute.location, [4, ...wordBytes(40), 7]],
      ],
    ];
    const children = Object.entries(members).map(([name, type]) =>
      object.child(Tag.member, name, type),
    );
    object.type([
      Tag.structure,
      [
        [Attribute.name, 'All'],
        [Attribute.byteSize, 44],
      ],
      [inheritance, ...children],
    ]);
    const debug = read(object);
    const all = debug.findType('All');
    assert.deepEqual(declarations(all.members), [
      'int[2][3] grid',
      'int[] open',
      'Level level',
      'void (Base::*)(int, ...) pointer',
    ]);
    assert.deepEqual(
      all.members.map(({ type }) => sizeOf(type)),
      [24, 0, 1, 12],
    );
    assert.deepEqual([all.bases[0].virtual, all.bases[0].offset], [true, 40]);
    assert.equal(debug.findEnumerator('Level::LOW').enumerator.value, -1n);
  });

  it("keeps a function's statics to that function, without their guards", () => {
    const uses = ['count$10', 'init$11', 'init$20'].map((name) =>
      object.variable(name, INT, 'local'),
    );
    object.variable('table$localstatic0$inlined__Fv', INT, 'weak');
    object.function('first', { uses }).function('second', { uses }).function('inlined__Fv');
    const debug = read(object);
    assert.deepEqual(
      ['first', 'second', 'inlined'].map((name) => homesOf(debug, name)),
      ['count static, init static', '', 'table static'],
    );
    assert.deepEqual(debug.findFunctions('first')[0].unit.variables, []);
  });

  it('passes over unknown attributes and the padding that replaces a stripped function', () => {
    object.function('before');
    object.writer.elf.bytes(DEBUG).words(16, 0x0000ffff, 0xffffffff, 0xffffffff, 5).put(1, 0);
    object.writer.entry([
      0x4080,
      [
        [0x2296, 1],
        [0x22a8, 'overlay'],
        [0x2013, [1, 2, 3]],
      ],
    ]);
    const [unit] = read(object.function('after')).units();
    assert.deepEqual(
      unit.functions.map(({ name }) => name),
      ['before', 'after'],
    );
  });

  it('reads Shift-JIS names and Windows paths', () => {
    const debug = read(new ObjectBuilder('C:\\\x83\x5b\x83\x8b\x83\x5f\\Main.CPP').function('f'));
    assert.deepEqual(debug.filesNamed('main.cpp'), [{ path: 'C:\\ゼルダ\\Main.CPP' }]);
  });

  it('ends cycles, and refuses deep nesting with one warning', async () => {
    const next = () => ({ offset: object.writer.offset });
    object.variable(
      'cycle',
      object.type([Tag.typedef, [[Attribute.name, 'T'], object.typeAttribute(next())]]),
    );
    let type = INT;
    for (let depth = 0; depth < 5000; depth++)
      type = object.type([Tag.pointer, [object.typeAttribute(type)]]);
    object.variable('deep', type);
    const warnings = [];
    const debug = read(object, (message) => warnings.push(message));
    await explore(debug);
    assert.equal(sizeOf(debug.findVariables('cycle')[0].type), 0);
    assert.match(typeName(debug.findVariables('deep')[0].type), /^<unknown type>/);
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /a\.o is damaged: types nest over \d+ deep/);
  });

  it('finds units whose sibling is wrong', () => {
    object.function('f').include('a.h').function('g');
    object.writer.elf.setAddend(DEBUG, 0, 0);
    const debug = read(object);
    assert.deepEqual(
      ['f', 'g'].map((name) => debug.findFunctions(name)[0].declaration.file.path),
      ['a.cpp', 'a.h'],
    );
  });

  it('reads what GNU ld links: one copy of a weak function, and types from other units', async () => {
    const folder = temporaryFolder();
    for (const name of ['a', 'b']) {
      const each = new ObjectBuilder(`${name}.cpp`);
      const thing = each.record('Thing', name === 'b' ? { size: INT } : {});
      each.variable(`${name}Thing`, pointerTo(thing));
      each.function(name).include('inline.h').function('shared', { binding: 'weak', line: 7 });
      writeFileSync(join(folder, `${name}.o`), each.finish());
    }
    await runTool('ld', ['-e', 'a', '-Ttext=0x80004000', 'a.o', 'b.o', '-o', 'game.elf'], folder);
    const debug = readDwarf1(openElf(join(folder, 'game.elf')), assert.fail);
    const units = [...debug.units()];
    assert.deepEqual(
      units.map(({ functions }) => functions.map(({ name }) => name)),
      [['a', 'shared'], ['b']],
    );
    const rows = debug.filesNamed('inline.h').flatMap((file) => debug.linesOf(file));
    assert.deepEqual(
      rows.map(({ start, line }) => [start, line]),
      [[0x80004004, 7]],
    );
    assert.deepEqual(declarations(debug.findVariables('aThing')[0].type.target.members), [
      'int size',
    ]);
  });
});
