import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { linkerSymbolsOf, openElf } from '../../../symbols/elf';
import type { DebugInfo } from '../../../symbols/model';
import { typeName } from '../../../symbols/model/type-tools';
import { lineOf } from '../../support/markers';
import { programPath } from '../../support/paths';
import { describeWithSamples, samplePath } from '../../support/samples';
import { runTool, symbolsOf } from '../../support/toolchain';
import { allInstructions, allScopes, buildSpecimen, forEachBuild, openDwarf } from './specimen';

const EVERYWHERE = { start: 0, end: 2 ** 32 };
const hex = (address: number) => `0x${address.toString(16)}`;

/** The line of an instruction, then those of the inlined calls around it. */
function linesAt(debug: DebugInfo, address: number): string[] {
  const row = debug.linesIn({ start: address, end: address + 4 }).at(-1);
  const calls = allScopes(debug.functionAt(address).body)
    .filter(
      ({ inlined, ranges }) => inlined && ranges.some((r) => r.start <= address && address < r.end),
    )
    .map(({ inlined }) => inlined.callSite);
  return [row, ...calls.reverse()].map(({ file, line }) => `${basename(file.path)}:${line}`);
}

forEachBuild('lines and functions', (specimen) => {
  const names = (found: readonly { name: string }[]) => found.map(({ name }) => name);

  it("has readelf's rows, less those of discarded code and of repeated copies", async () => {
    const listing = await runTool('readelf', ['-W', '--debug-dump=decodedline', specimen.path]);
    const sequences = listing.split(/^\S+ +- +(0x\w+|0)\b.*$/m);
    const expected = new Map<string, string[]>();
    for (let index = 0; index + 1 < sequences.length; index += 2) {
      const rows = [...sequences[index].matchAll(/^(\S+) +(\d+) +(0x8\w{7})(?: +\d+)? *(x?)$/gm)];
      const kept = rows.filter(([, , , address]) => address !== sequences[index + 1]);
      if (kept.length === 0 || expected.has(kept[0][3])) continue;
      expected.set(
        kept[0][3],
        kept.map(([, file, line, at, mark]) => `${at} ${basename(file)}:${line} ${mark === 'x'}`),
      );
    }
    const rows = specimen.debug.linesIn(EVERYWHERE);
    assert.deepEqual(
      rows.map(
        (row) => `${hex(row.start)} ${basename(row.file.path)}:${row.line} ${row.isStatement}`,
      ),
      [...expected.keys()].sort().flatMap((start) => expected.get(start)),
    );
    assert.equal(
      rows.some(({ start, end }) => start === end),
      specimen.isOptimized,
    );
  });

  it('agrees with addr2line on the inlined calls at every instruction', async () => {
    const addresses = allInstructions(specimen.debug);
    const listing = await runTool('addr2line', [
      '-asi',
      '-e',
      specimen.path,
      ...addresses.map(hex),
    ]);
    const expected = listing
      .split(/^0x\w+\n/m)
      .slice(1)
      .map((lines) => lines.match(/^\S+:\d+/gm));
    // addr2line 2.40 is one off in DWARF 5's file numbers for the first rows of a sequence.
    const comparable = (lines: string[]) => [lines[0].split(':')[1], ...lines.slice(1)];
    assert.deepEqual(
      addresses.map((at) => comparable(linesAt(specimen.debug, at))),
      expected.map(comparable),
    );
    assert.ok(expected.some((lines) => lines.length > 1));
  });

  it('finds a header by name in any case, with one copy of a shared function', () => {
    const [header, ...others] = specimen.debug.filesNamed('SHAPES.H');
    assert.deepEqual([header.path, others], [programPath('dwarf/shapes.h'), []]);
    const rows = specimen.debug
      .linesOf(header)
      .filter(({ line }) => line === lineOf('dwarf/shapes.h', 'shared'));
    const [shared, ...copies] = specimen.debug.findFunctions('shared');
    assert.deepEqual(copies, []);
    assert.deepEqual(
      rows,
      specimen.debug.linesIn(shared.ranges[0]).filter((row) => rows.includes(row)),
    );
    assert.equal(specimen.debug.functionAt(rows[0].start), shared);
  });

  it('knows nothing of a function that the linker discarded', () => {
    const [file] = specimen.debug.filesNamed('first.cpp');
    const discarded = lineOf('dwarf/first.cpp', 'discarded');
    assert.ok(specimen.debug.linesOf(file).every(({ line }) => line !== discarded));
    assert.deepEqual(specimen.debug.findFunctions('discarded'), []);
    assert.equal(specimen.debug.functionAt(4), undefined);
  });

  it('finds functions by plain and qualified name', async () => {
    const { debug, path } = specimen;
    const [key] = debug.findFunctions('key');
    assert.deepEqual(
      [key.name, key.linkageName, typeName(key.returns)],
      ['Keyed::key', '_ZN5Keyed3keyEv', 'int'],
    );
    assert.equal(key.entry, (await symbolsOf(path)).get('_ZN5Keyed3keyEv'));
    assert.deepEqual(debug.findFunctions('Keyed::key'), [key]);
    assert.deepEqual([...debug.findFunctions('yed::key'), ...debug.findFunctions('ey')], []);
    // The lambda's body lies inside main's entry.
    assert.ok(names(debug.findFunctions('operator()')).includes('operator()'));
    assert.deepEqual(names(debug.findInliners('clamp')).sort(), ['main', 'second']);
  });

  it('lists parameters, then locals, in source order', () => {
    const [second] = specimen.debug.findFunctions('second');
    const roles = (variables) => variables.map(({ role, name }) => `${role} ${name}`).join(', ');
    assert.equal(
      roles(second.body.variables),
      'parameter opaque, parameter scale, parameter big, local doubled, local next, local counter',
    );
    const clamp = allScopes(second.body).find(({ inlined }) => inlined?.name === 'clamp');
    assert.equal(
      roles(allScopes(clamp).flatMap(({ variables }) => variables)),
      'parameter value, parameter top, local excess',
    );
    assert.equal(
      roles(specimen.debug.findFunctions('shared')[0].body.variables),
      'parameter value, static calls',
    );
    assert.deepEqual(
      [second.unit.language, second.unit.tracksLocations],
      ['c++', specimen.isOptimized],
    );
  });

  it('places globals, statics and static members where the linker did', async () => {
    const symbols = await symbolsOf(specimen.path);
    const homes = (name: string) =>
      specimen.debug
        .findVariables(name)
        .map(({ role, location }) => [role, location.entries[0].place]);
    const at = (symbol: string) => ({ kind: 'static', address: symbols.get(symbol) });
    assert.deepEqual(homes('sink'), [['global', at('sink')]]);
    assert.deepEqual(homes('Diamond::count'), [['global', at('_ZN7Diamond5countE')]]);
    assert.deepEqual(homes('geo::v2::version'), [['global', at('_ZN3geo2v27versionE')]]);
    assert.deepEqual(homes('geo::Row<geo::Point,3>::made'), [
      ['global', at('_ZN3geo3RowINS_5PointELi3EE4madeE')],
    ]);
    assert.deepEqual(homes('hidden'), [['static', at('_ZN12_GLOBAL__N_16hiddenE')]]);
    assert.deepEqual(
      homes('twin').map(([role]) => role),
      ['static', 'static'],
    );
    assert.deepEqual([...homes('count'), ...homes('calls')], []);
  });
});

describe('a program optimised at link time', () => {
  it('takes names and types from the units that its code refers to', async () => {
    const debug = openDwarf(await buildSpecimen({ dwarf: 5, optimize: 2, flags: ['-flto'] }));
    const [consume] = debug.findFunctions('consume');
    assert.deepEqual(
      consume.body.variables.map(({ name, type }) => `${typeName(type)} ${name}`),
      ['int value'],
    );
    assert.equal(basename(consume.declaration.file.path), 'second.cpp');
    assert.deepEqual(
      debug.findInliners('clamp').map(({ name }) => name),
      ['main'],
    );
    assert.deepEqual(
      debug.findVariables('sink').map(({ location }) => location.entries[0]?.place.kind),
      ['static'],
    );
  });
});

describeWithSamples("a module from devkitPPC's GCC", () => {
  it('has a function, with lines, for each function symbol', () => {
    const path = samplePath('rel', 'practice.elf');
    const debug = openDwarf(path);
    const symbols = linkerSymbolsOf(openElf(path)).filter(({ kind }) => kind === 'function');
    assert.ok(symbols.length > 200);
    const undescribed = symbols.filter(({ address, size }) => {
      const [range] = debug.functionAt(address)?.ranges ?? [];
      return (
        range?.start !== address ||
        range.end !== address + size ||
        debug.linesIn(range)[0]?.start !== address
      );
    });
    // GCC folded these two into the plain operators, and gave them no addresses.
    assert.deepEqual(
      undescribed.map(({ name }) => name),
      ['_Znaj', '_ZdaPv'],
    );
    const [file] = debug.filesNamed('consolewindow.cpp');
    assert.match(file.path, /^C:\/.*\/source\/consolewindow\.cpp$/);
  });
});
