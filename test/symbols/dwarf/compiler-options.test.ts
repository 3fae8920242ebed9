import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { qualifiedName, vtableClass } from '../../../symbols/demangle';
import { readDwarf } from '../../../symbols/dwarf';
import { openElf } from '../../../symbols/elf';
import type {
  DebugInfo,
  LocationHost,
  PointerType,
  RecordType,
  Unit,
} from '../../../symbols/model';
import { sizeOf, typeName } from '../../../symbols/model/type-tools';
import { buildObject, buildProgram, symbolsOf } from '../../support/toolchain';
import { allScopes, openDwarf } from './specimen';

const NAMESAKES = ['dwarf/left.c', 'dwarf/right.c', 'dwarf/opaque.c'];

async function buildNamesakes(flags: string[]) {
  return (await buildProgram(NAMESAKES, { dwarf: 5, optimize: 2, flags, linkFlags: flags })).elf;
}

for (const flags of [[], ['-flto'], ['-fdebug-types-section', '-gz']]) {
  describe(`files with the same names in them, built with -O2 ${flags.join(' ')}`, () => {
    let path: string;
    let debug: DebugInfo;
    const unitOf = (name: string) => debug.findFunctions(name)[0].unit;
    const initialTwins = (unit: Unit) =>
      unit.variables
        .filter(({ name }) => name === 'twin')
        .map(
          ({
            location: {
              entries: [{ place }],
            },
          }) => place.kind === 'static' && openElf(path).bytesAt(place.address, 4)[3],
        );

    before(async () => {
      path = await buildNamesakes(flags);
      debug = openDwarf(path);
    });

    it('each have their own statics and types', () => {
      const units = ['main', 'right'].map(unitOf);
      assert.deepEqual(
        units.map(({ file }) => basename(file.path)),
        ['left.c', 'right.c'],
      );
      assert.deepEqual(units.map(initialTwins), [[1], [2]]);
      assert.deepEqual(
        units.map((unit) => sizeOf(debug.findType('State', unit))),
        [8, 4],
      );
      assert.ok(units.every((unit) => unit.tracksLocations));
      assert.ok(units[1].functions.includes(debug.findFunctions('right')[0]));
    });

    it('leave a declaration incomplete that could mean either type', () => {
      const state = (debug.findVariables('unknown')[0].type as PointerType).target as RecordType;
      assert.deepEqual([state.complete, state.ambiguous, state.members], [false, true, []]);
    });

    it('let no variable of a removed block hide one that is in scope', () => {
      const scopes = allScopes(debug.findFunctions('main')[0].body);
      const names = scopes.flatMap(({ variables }) => variables.map(({ name }) => name));
      assert.deepEqual(
        names.filter((name) => /total|amount/.test(name)),
        ['total', 'amount'],
      );
    });

    it("keep a constant string's bytes", () => {
      assert.deepEqual(debug.findVariables('shiftJis')[0].location.entries[0].place, {
        kind: 'constant',
        bytes: Uint8Array.of(0x83, 0x41, 0x78, 0),
      });
    });
  });
}

describe('link-time optimisation', () => {
  it('leaves a call inlined from another file with that file, and with its static', async () => {
    const path = await buildNamesakes(['-flto']);
    const debug = openDwarf(path);
    const call = allScopes(debug.findFunctions('main')[0].body).find(
      ({ inlined }) => inlined?.name === 'inlinedRight',
    );
    assert.equal(call.inlined.unit, debug.findFunctions('right')[0].unit);
    const calls = allScopes(call)
      .flatMap(({ variables }) => variables)
      .find(({ name }) => name === 'calls');
    const [, address] = [...(await symbolsOf(path))].find(([name]) => name.startsWith('calls.'));
    assert.deepEqual(calls.location.entries, [{ place: { kind: 'static', address } }]);
  });
});

describe('type units in an object', () => {
  it('do not displace references to the unit of its code', async () => {
    const flags = ['-fdebug-types-section'];
    const debug = openDwarf(await buildObject('dwarf/right.c', { dwarf: 5, optimize: 2, flags }));
    const word = debug.findFunctions('right')[0].body.variables.find(({ name }) => name === 'word');
    const host = {} as LocationHost;
    const evaluate = ({ entries: [{ place }] }) => place.evaluate(host);
    const [{ target }] = await evaluate(word.location);
    const [{ bytes }] = await evaluate(target);
    assert.equal(Buffer.from(bytes).toString(), 'hey\0');
  });
});

describe('the spelling of C++ names', () => {
  let path: string;
  let debug: DebugInfo;

  before(async () => {
    path = await buildObject('dwarf/templates.cpp');
    debug = openDwarf(path);
  });

  it('leads from each vtable and method symbol to its own instance of a template', async () => {
    const symbols = [...(await symbolsOf(path)).keys()];
    const types = symbols
      .flatMap((name) => vtableClass(name) ?? [])
      .map((name) => {
        assert.ok(debug.findType(name), name);
        return debug.findType(name);
      });
    assert.ok(types.length >= 15);
    assert.equal(new Set(types).size, types.length);
    for (const name of symbols.filter((symbol) => symbol.endsWith('3getEv'))) {
      const found = debug.findFunctions(qualifiedName(name));
      assert.deepEqual(
        found.map(({ linkageName }) => linkageName),
        [name],
      );
    }
  });

  it('does not take a namespace for an operator', () => {
    assert.equal(debug.findVariables('operators::level').length, 1);
  });

  it('puts qualifiers on what they qualify', () => {
    assert.deepEqual(
      ['names', 'port', 'handlers', 'field', 'rows'].map((name) =>
        typeName(debug.findVariables(name)[0].type),
      ),
      [
        'char *const [2]',
        'int *const volatile',
        'void (*const [2])()',
        'int Base::*const',
        'const volatile short (*)[3]',
      ],
    );
  });
});

describe('debug info that is partial or not read', () => {
  const open = async (flag: string) => {
    const warnings: string[] = [];
    const path = await buildObject('dwarf/second.cpp', { dwarf: 5, flags: [flag] });
    return { warnings, debug: readDwarf(openElf(path), (message) => warnings.push(message)) };
  };

  it('has qualified names and no typeless variables with -g1', async () => {
    const { debug, warnings } = await open('-g1');
    assert.equal(debug.findFunctions('Keyed::key')[0].name, 'Keyed::key');
    assert.deepEqual([debug.findVariables('original'), warnings], [[], []]);
  });

  it('keeps its lines with -gsplit-dwarf, and names the option', async () => {
    const { debug, warnings } = await open('-gsplit-dwarf');
    assert.ok(debug.linesOf(debug.filesNamed('second.cpp')[0]).length > 5);
    assert.match(warnings.join('\n'), /^.* Build without -gsplit-dwarf\.$/);
  });

  it('names -gdwarf64, and costs only the units built with it', async () => {
    const objects = [
      await buildObject(NAMESAKES[1], { dwarf: 5, flags: ['-gdwarf64'] }),
      await buildObject(NAMESAKES[2]),
    ];
    const { elf } = await buildProgram(NAMESAKES[0], { objects });
    const warnings: string[] = [];
    const debug = readDwarf(openElf(elf), (message) => warnings.push(message));
    assert.deepEqual(
      ['main', 'right', 'handle'].map((name) => debug.findFunctions(name).length),
      [1, 0, 1],
    );
    assert.match(warnings.join('\n'), /^.* has 64-bit DWARF, .* Build without -gdwarf64\.$/);
  });
});
