import assert from 'node:assert/strict';
import { annotateLog } from '../../../adapter/lookup/crash-log';
import { lookUp } from '../../../adapter/lookup/look-up';
import { buildDemo, demoSource } from '../../support/game';
import { lineOf } from '../../support/markers';
import { DEMO, ROOT } from '../../support/paths';
import { buildProgram, runTool } from '../../support/toolchain';
import { open } from '../../symbols/build/fixtures';

const SOURCE = 'library/values.cpp';

describe('looking up', () => {
  let elf, build;
  const find = (query) => lookUp(build, query, ROOT);
  before(async () => {
    ({ elf } = await buildProgram(SOURCE));
    build = await open(ROOT, elf);
  });

  it("gives addr2line's line for every instruction of two functions", async () => {
    const addresses = ['main', 'tick'].flatMap((name) => {
      const [{ address, symbol }] = find(name);
      return Array.from({ length: symbol.size / 4 }, (_, i) => (address + i * 4).toString(16));
    });
    const theirs = (await runTool('addr2line', ['-e', elf, ...addresses])).match(/^\S+/gm);
    const ours = addresses.map((a) => find(a)[0].source).map(({ file, line }) => `${file}:${line}`);
    assert.deepEqual(ours, theirs);
  });

  it('goes from a line to its address, and tells of inlined calls', () => {
    const [place, ...others] = find(`values.cpp:${lineOf(SOURCE, 'count')}`);
    assert.deepEqual([place.symbol.name, others], ['tick(int)', []]);
    assert.deepEqual(
      place.inlined.map(({ name, callSite }) => [name, callSite.line]),
      [['count', lineOf(SOURCE, 'tick')]],
    );
    assert.deepEqual(find(`tick+${place.symbol.offset}`), [place]);
    assert.deepEqual(find('lues.cpp:1'), []);
  });

  it('finds overloads and variables, and nothing for what is not there', () => {
    const names = find('kind').map(({ symbol }) => symbol.name);
    assert.deepEqual(names.sort(), ['Base::kind()', 'Thing::kind()']);
    assert.match(find('gThing+0x8')[0].source.file, /values\.cpp$/);
    assert.deepEqual(['0x10', 'absent', '', 'x:.text+0'].flatMap(find), []);
  });

  it('reaches into modules', async () => {
    const demo = await open(DEMO, (await buildDemo()).elf);
    const inDemo = (query) => lookUp(demo, query, DEMO);
    const [place] = inDemo(
      `src/forest/forest.cpp:${lineOf(demoSource('forest/forest.cpp'), 'bite')}`,
    );
    assert.deepEqual([place.address, place.module], [undefined, { id: 1, name: 'forest' }]);
    const offset = `.text+0x${place.section.offset.toString(16)}`;
    assert.deepEqual([`forest:${offset}`, `module 1 ${offset}`].flatMap(inDemo), [place, place]);
    const modulesOf = (query) => inDemo(query).map(({ module }) => module.name);
    assert.deepEqual(['_prolog', 'cave::_prolog'].map(modulesOf), [['forest', 'cave'], ['cave']]);
  });

  it("gives a return address in a crash log its call's line, and a fault its own", () => {
    const afterCall = find(`values.cpp:${lineOf(SOURCE, 'poll')}`)[0].address.toString(16);
    const linesIn = (log) =>
      annotateLog(build, log).flatMap((l) => l.places.map((p) => p.source.line));
    const [call, next] = [lineOf(SOURCE, 'call'), lineOf(SOURCE, 'poll')];
    assert.deepEqual(linesIn(`LR   = 0x${afterCall}`), [call]);
    assert.deepEqual(linesIn(`SRR0 = 0x${afterCall}\nSTACK DUMP:\n${afterCall} --> 0`), [
      next,
      next,
    ]);
    assert.deepEqual(
      linesIn(`Address:  Back Chain  LR Save\n0x817ff000: 0x817ff010 0x${afterCall}`),
      [call],
    );
    assert.deepEqual(linesIn(`hash ${afterCall}ff, r3 = 0x00000010`), []);
  });

  it("reads JUTException's report, with its suffix and its places in modules", async () => {
    const demo = await open(DEMO, (await buildDemo()).elf);
    const callIn = (program, name) => {
      const [{ address, size }] = program.symbols.find(name);
      const code = Buffer.from(program.bytesAt(address, size));
      let at = 0;
      while ((code.readUInt32BE(at) & 0xfc000001) !== 0x48000001) at += 4;
      return address + at;
    };
    const { program } = demo.modules.find(({ name }) => name === 'forest');
    const text = program.sections.find(({ name }) => name === '.text');
    const offset = callIn(program, 'Wolf::bite') - text.address;
    const call = callIn(demo.main, 'main');
    const hex = (value) => value.toString(16).toUpperCase();
    const inForest = (at) => ` forest:${at.toString(16)} section:${text.index}`;
    const log = [
      `SRR0:   ${hex(call)}H   SRR1:0000B032H`,
      '-------------------------------- TRACE',
      'Address:   BackChain   LR save',
      `817FF000:  817FF010    ${hex(0x80900000 + offset + 4)}`,
      inForest(offset + 4),
      '  a line from the map on the disc',
      `817FF010:  817FF020    ${hex(call + 4)}`,
      '-------------------------------- SRR0MAP',
      `SRR0: ${hex(0x80900000 + offset + 4)}H`,
      inForest(offset + 4),
      inForest(text.size),
      ' absent:10 section:1',
    ];
    const found = annotateLog(demo, log.join('\n')).flatMap(({ places }, row) =>
      places.map(({ symbol, source }) => [row, symbol.name, source.line]),
    );
    const at = (query) => lookUp(demo, query, DEMO).map((p) => [p.symbol.name, p.source.line])[0];
    assert.deepEqual(found, [
      [0, ...at(`${hex(call)}H`)],
      [4, ...at(`forest:.text+${hex(offset)}`)],
      [6, ...at(hex(call))],
      [9, ...at(`forest:.text+${hex(offset + 4)}`)],
    ]);
    assert.notDeepEqual(found[1].slice(1), found[3].slice(1));
  });
});
