import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { Attribute, Tag } from '../../../symbols/dwarf1/constants';
import { linkerSymbolsOf, parseElf, sectionsOf } from '../../../symbols/elf';
import { ObjectLibrary } from '../../../symbols/objects';
import { createSymbolTable } from '../../../symbols/symbol-table';
import { BLR, FLOAT, INT, ObjectBuilder, pointerTo } from '../../support/object-builder';
import { type LinkedPiece, linkPieces } from '../../support/piece-linker';
import { temporaryFolder } from '../../support/processes';
import { declarations } from '../dwarf1/summaries';

const NOP = 0x60000000;
const source = (name: string) => new ObjectBuilder(`${name}.cpp`);

/** Writes the objects and links their pieces, which `edit` may drop, move and change. */
function build(
  objects: Record<string, ObjectBuilder>,
  withMap: boolean,
  edit = (all: LinkedPiece[]) => all,
) {
  const folder = temporaryFolder();
  const paths = Object.keys(objects).map((name) => join(folder, `${name}.o`));
  const pieces = edit(
    Object.values(objects).flatMap((object, index) => {
      mkdirSync(dirname(paths[index]), { recursive: true });
      writeFileSync(paths[index], object.finish());
      return object.pieces.map((piece) => ({ ...piece, origin: basename(paths[index]) }));
    }),
  );
  const { elf: bytes, addresses } = linkPieces(pieces);
  const elf = parseElf(bytes, 'game.elf');
  const listed = linkerSymbolsOf(elf).map((symbol) => ({
    ...symbol,
    origin: withMap ? pieces[addresses.indexOf(symbol.address)].origin : undefined,
  }));
  const symbols = createSymbolTable(listed, sectionsOf(elf));
  const warnings: string[] = [];
  const library = new ObjectLibrary((message) => warnings.push(message), paths);
  const debug = library.debugInfoFor({ symbols, bytesAt: elf.bytesAt.bind(elf) }, paths);
  /** Each function of the program with its object and first line, if it has them. */
  const places = () =>
    symbols.all
      .filter(({ kind }) => kind === 'function')
      .map(({ name, address }) => {
        const [row] = debug.linesIn({ start: address, end: address + 4 });
        const owner = debug.functionAt(address);
        if (row && !owner) return `${name}, lines only`;
        assert.equal(owner?.entry, row?.start);
        return row
          ? `${name} ${relative(folder, row.file.objectPath).replace('\\', '/')}:${row.line}`
          : name;
      });
  return { debug, symbols, places, warnings, paths, library };
}

for (const withMap of [true, false]) {
  describe(`placing objects ${withMap ? 'with' : 'without'} a linker map`, () => {
    it('follows moved functions and leaves out stripped ones', () => {
      const a = source('a')
        .function('first', { line: 10, code: ['third', BLR] })
        .function('unused', { line: 20 })
        .function('third', { line: 30, code: [NOP, BLR] });
      const { debug, places } = build({ a }, withMap, ([first, , third]) => [third, first]);
      assert.deepEqual(places(), ['third a.o:30', 'first a.o:10']);
      assert.deepEqual(
        debug.linesOf(debug.filesNamed('a.cpp')[0]).map(({ line }) => line),
        [30, 31, 10, 11],
      );
      assert.deepEqual(debug.findFunctions('unused'), []);
    });

    it('tells apart objects of one name, and statics of one name and one code', () => {
      const control = (name: string, line: number) => {
        const object = source('control');
        object.variable(`g_${name}`, INT);
        object.variable('count', name === 'audio' ? INT : FLOAT, 'local');
        return object.function(name).function('helper', { binding: 'local', line });
      };
      const objects = {
        'audio/control': control('audio', 10),
        'video/control': control('video', 20),
      };
      const { debug, symbols, places } = build(objects, withMap);
      assert.deepEqual(places(), [
        'audio audio/control.o:1',
        'helper audio/control.o:10',
        'video video/control.o:1',
        'helper video/control.o:20',
      ]);
      const counts = debug.findVariables('count');
      assert.deepEqual(declarations(counts), ['int count', 'float count']);
      assert.deepEqual(
        counts.map(({ location }) => location.entries[0].place.address),
        symbols.named('count').map(({ address }) => address),
      );
      assert.equal(debug.filesNamed('control.cpp').length, 2);
    });

    it('tells apart statics that many objects have', () => {
      const names = Array.from({ length: 20 }, (_, index) => `unit${index}`);
      const objects = names.map((name) => [
        name,
        source(name).function(name).function('create', { binding: 'local' }),
      ]);
      const { places } = build(Object.fromEntries(objects), withMap);
      assert.deepEqual(
        places(),
        names.flatMap((name) => [`${name} ${name}.o:1`, `create ${name}.o:1`]),
      );
    });

    it('shows no lines for a function whose linked code is another', () => {
      const a = source('a')
        .function('same', { code: ['longer', BLR] })
        .function('changed', { code: [NOP, BLR] })
        .function('longer');
      const { places } = build({ a }, withMap, ([same, changed, longer]) => [
        same,
        { ...changed, code: [NOP + 1, BLR] },
        { ...longer, size: 8, code: [BLR, NOP] },
      ]);
      assert.deepEqual(places(), ['same a.o:1', 'changed', 'longer']);
    });

    it("does not take an unlinked object's static for one without debug info", () => {
      const unlinked = source('unlinked')
        .function('elsewhere')
        .function('helper', { binding: 'local' });
      const { debug, places } = build({ unlinked }, withMap, ([, helper]) => [
        { ...helper, origin: 'retail.o' },
      ]);
      assert.deepEqual(places(), ['helper']);
      assert.deepEqual(debug.filesNamed('unlinked.cpp'), []);
      assert.deepEqual([...debug.units()], []);
    });

    it("has one copy of a header's function, from any object if the linked one has no debug info", () => {
      const user = (name: string) =>
        source(name)
          .function(name)
          .include('inline.h')
          .function('shared__Fv', { binding: 'weak', line: 7 });
      const objects = { a: user('a'), b: user('b') };
      const { debug, places } = build(objects, withMap);
      assert.deepEqual(places(), ['a a.o:1', 'shared__Fv a.o:7', 'b b.o:1']);
      assert.equal(debug.filesNamed('inline.h').flatMap((file) => debug.linesOf(file)).length, 1);
      const retail = build(objects, withMap, ([a, shared]) => [
        { ...shared, origin: 'retail.o' },
        a,
      ]);
      assert.deepEqual(retail.places(), ['shared__Fv a.o:7', 'a a.o:1']);
    });

    it('finds a source file that another includes, though it has an unlinked object too', () => {
      const objects = {
        part: source('part').function('old'),
        whole: source('whole').include('part.cpp').function('f'),
      };
      const { debug } = build(objects, withMap, ([, f]) => [f]);
      assert.deepEqual(
        debug.filesNamed('part.cpp').map(({ objectPath }) => basename(objectPath)),
        ['whole.o'],
      );
    });

    it('has the type of a global from code without debug info, and no stripped variable', () => {
      const a = source('a').function('a');
      a.variable('gRetail', FLOAT, 'extern');
      a.variable('gStripped', INT);
      const { debug } = build({ a }, withMap, ([f]) => [
        f,
        { name: 'gRetail', binding: 'global', size: 4, origin: 'retail.o' },
      ]);
      assert.deepEqual(declarations(debug.findVariables('gRetail')), ['float gRetail']);
      assert.deepEqual(debug.findFunctions('a')[0].unit.variables, []);
    });

    it('loses only a damaged object, with one warning for each', () => {
      const objects = Object.fromEntries(
        ['cut', 'good', 'scrambled'].map((name) => [
          name,
          source(name).function(name).function(`${name}2`),
        ]),
      );
      const { debug, places, warnings, paths } = build(objects, withMap);
      writeFileSync(paths[0], readFileSync(paths[0]).subarray(0, 200));
      const bytes = readFileSync(paths[2]);
      writeFileSync(
        paths[2],
        bytes.fill(0xff, bytes.indexOf('scrambled\0') - 14, bytes.indexOf('scrambled\0')),
      );
      assert.deepEqual(places(), [
        'cut',
        'cut2',
        'good good.o:1',
        'good2 good.o:1',
        'scrambled, lines only',
        'scrambled2, lines only',
      ]);
      assert.equal(debug.findType('Missing'), undefined);
      assert.deepEqual(warnings.map((warning) => /\w+\.o\b/.exec(warning)[0]).sort(), [
        'cut.o',
        'scrambled.o',
      ]);
    });
  });
}

describe('types across objects', () => {
  const declaring = (scope?: string) => {
    const object = new ObjectBuilder('user.cpp', scope !== undefined).function('user');
    object.variable('gThing', pointerTo(object.record('Thing', {}, scope)));
    return object;
  };
  const defining = (name: string, member: string, scope?: string) => {
    const object = new ObjectBuilder(`${name}.cpp`, scope !== undefined).function(name);
    object.record('Thing', { [member]: INT }, scope);
    return object;
  };
  const membersOfThing = ({ debug }) =>
    debug.findVariables('gThing')[0].type.target.members.map(({ name }) => name);

  it('completes a declaration from the object that defines it', () => {
    const objects = { user: declaring(), a: defining('a', 'x'), b: defining('b', 'x') };
    assert.deepEqual(membersOfThing(build(objects, true)), ['x']);
  });

  it('leaves it incomplete where two different types have its name', () => {
    const objects = { user: declaring(), a: defining('a', 'x'), b: defining('b', 'y') };
    assert.deepEqual(membersOfThing(build(objects, true)), []);
  });

  it('says that such a type is ambiguous, and so is one that may be any instance', () => {
    const isAmbiguous = (others) =>
      build({ user: declaring(), ...others }, true).debug.findVariables('gThing')[0].type.target
        .ambiguous;
    const cases = [
      {},
      { a: defining('a', 'x'), b: defining('b', 'y') },
      { a: defining('a', 'x', 'Thing<i>') },
    ];
    assert.deepEqual(cases.map(isAmbiguous), [false, true, true]);
  });

  it('chooses by scope and template arguments where symbols give them', () => {
    const objects = { a: defining('a', 'x', 'Thing<i>'), b: defining('b', 'y', 'Thing<f>') };
    assert.deepEqual(membersOfThing(build({ user: declaring('Thing<f>'), ...objects }, true)), [
      'y',
    ]);
    assert.deepEqual(membersOfThing(build({ user: declaring('Thing<c>'), ...objects }, true)), []);
  });

  it("opens no object but the one with the class's methods, nor any other for a source file", () => {
    const owner = source('owner');
    owner.function('run__5ThingFv', { owner: owner.record('Thing', { x: INT }) });
    const game = build(
      { other: source('other').function('other'), user: declaring(), owner },
      true,
    );
    rmSync(game.paths[0]);
    assert.deepEqual(membersOfThing(game), ['x']);
    assert.equal(game.debug.filesNamed('user.cpp').length, 1);
    assert.deepEqual(game.library.withSource(game.paths, 'user.cpp'), [game.paths[1]]);
    assert.deepEqual(game.warnings, []);
  });

  it('takes an enumerator that classes differ on from the nearest unit or the class named', () => {
    const actor = (name: string, wait: number) => {
      const object = source(name).function(`run__1${name}Fv`);
      const elements = [wait, ...Buffer.from('WAIT\0'), 9, ...Buffer.from('LAST\0')];
      object.type([
        Tag.enumeration,
        [
          [Attribute.byteSize, 1],
          [Attribute.elements, elements],
        ],
      ]);
      return object;
    };
    const { debug } = build({ A: actor('A', 1), B: actor('B', 2) }, true);
    const [{ unit }] = debug.findFunctions('B::run');
    const valueOf = (name: string, near?) => debug.findEnumerator(name, near)?.enumerator.value;
    assert.deepEqual(
      [valueOf('WAIT', unit), valueOf('A::WAIT', unit), valueOf('WAIT'), valueOf('LAST')],
      [2n, 1n, undefined, 9n],
    );
  });

  it("completes a module's declaration from the main program", () => {
    const main = build({ a: defining('a', 'x') }, true);
    const { library, symbols, paths } = build({ user: declaring() }, true);
    const debug = library.debugInfoFor({ symbols, bytesAt: () => undefined }, paths, {
      typesFrom: () => main.debug,
    });
    assert.deepEqual(membersOfThing({ debug }), ['x']);
  });
});
