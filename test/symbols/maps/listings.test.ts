import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseListing, readListing } from '../../../symbols/maps/read-listing';
import { describeWithSamples, samplePath } from '../../support/samples';
import { writeTree } from '../build/fixtures';

const brief = ({ name, address, size, kind, global, origin }) => {
  return [name, address, size, kind, global, origin];
};
const parse = (lines, warn = assert.fail) => parseListing(lines.join('\n'), 'game.map', warn);

describe('maps and symbols.txt', () => {
  it('reads a three-column map: libraries, inner labels, stripped rows and padding', () => {
    const { format, symbols, sections } = parse([
      'Link map of __start',
      '  1] add (func,local) found in my game.o ',
      '',
      '.text section layout',
      '  Starting        Virtual',
      '  address  Size   address',
      '  -----------------------',
      '  00000000 000020 80003100  1 .text \tmy game.o ',
      '  00000000 000020 80003100  4 add \tmy game.o ',
      '  UNUSED   000010 ........ gone my game.o ',
      '  00000020 000020 80003120 32 *fill*',
      '  00000040 00004c 80003140  4 __save_gpr \tRuntime.PPCEABI.H.a runtime.o',
      '  00000044 000000 80003144 _savegpr_15 (entry of __save_gpr) \tRuntime.PPCEABI.H.a runtime.o',
      '.bss section layout',
      '  00000000 000004 80004000  4 deadbeef \tmy game.o ',
      'Memory map:',
      '            .bss  80004000 00000020 00000200',
      '          .debug           00000167 0000aec8',
      'Linker generated symbols:',
      '       _stack_addr 80010000',
    ]);
    assert.equal(format, 'CodeWarrior map');
    assert.deepEqual(symbols.map(brief), [
      ['add', 0x80003100, 0x20, 'function', false, 'my game.o'],
      ['__save_gpr', 0x80003140, 0x4c, 'function', true, 'runtime.o'],
      ['_savegpr_15', 0x80003144, 0, 'label', true, 'runtime.o'],
      ['deadbeef', 0x80004000, 4, 'object', true, 'my game.o'],
      ['_stack_addr', 0x80010000, 0, 'label', true, undefined],
    ]);
    assert.deepEqual(sections, [
      { name: '.text', address: 0x80003100, size: 0x8c, kind: 'code' },
      { name: '.bss', address: 0x80004000, size: 0x20, kind: 'bss' },
    ]);
  });

  it("reads Dolphin's old and new maps, whose names may hold spaces", () => {
    const { format, symbols } = parse([
      '.text',
      '80003100 00000020 80003100 0 List<unsigned int>::add(int, char *)',
      '.data section layout',
      '80004000 000004 80004000 0 gCount \tmain.o',
      '.note section layout',
      '80003104 00000004 80003104 0 remember this',
    ]);
    assert.equal(format, 'Dolphin map');
    assert.deepEqual(symbols.map(brief), [
      ['List<unsigned int>::add(int, char *)', 0x80003100, 0x20, 'function', true, undefined],
      ['gCount', 0x80004000, 4, 'object', true, 'main.o'],
    ]);
  });

  it('reads symbols.txt, and names the lines that it passes over', () => {
    const warnings = [];
    const { symbols } = parse(
      [
        '// A comment',
        '@20@__dt__4A<i,f>Fv = .text:0x80003100; // type:function size:0x8 scope:local',
        '__OSBusClock = ABS:0x800000F8; // type:object size:4',
        'gone = .text:0x0; // type:function size:0x8 stripped',
        'broken = .text:0x8000310G;',
        'worse = .text:0x80003108; // size:big',
      ],
      (warning) => warnings.push(warning),
    );
    assert.deepEqual(symbols.map(brief), [
      ['@20@__dt__4A<i,f>Fv', 0x80003100, 8, 'function', false, undefined],
      ['__OSBusClock', 0x800000f8, 4, 'object', true, undefined],
    ]);
    assert.match(warnings.join('|'), /^Passed over line 5 and 1 more of game\.map[^|]*$/);
  });

  it('refuses other text, naming the file', () => {
    assert.throws(() => parse(['hello']), /game\.map is not a CodeWarrior map/);
    assert.throws(() => parse(['', 'Linker script and memory map', '.text']), /GNU ld map/);
  });
});

describeWithSamples('real maps and symbols.txt', () => {
  const read = (name, warn = assert.fail) => readListing(samplePath('maps', name), warn);
  const named = ({ symbols }, name) => brief(symbols.find((symbol) => symbol.name === name));

  it('reads a four-column map', () => {
    const map = read('codewarrior.MAP');
    const expected = ['HW_init__Fv', 0x2000, 0x24, 'function', false, 'main.o'];
    assert.deepEqual(named(map, 'HW_init__Fv'), expected);
    // Only the link tree says that this section holds code.
    assert.equal(named(map, 'EXCEP_DefaultExceptionHandler')[3], 'function');
    assert.equal(map.sections.find(({ name }) => name === '.text').size, 0x8dd4);
    assert.ok(!map.symbols.some(({ name }) => name === 'WriteMMUTableEntry'));
  });

  it('says that a map with only a link tree has no addresses', () => {
    const warnings = [];
    assert.deepEqual(read('codewarrior-tree-only.MAP', (w) => warnings.push(w)).symbols, []);
    assert.match(warnings.join(), /tree-only\.MAP ends after its link tree/);
  });

  it('reads every row of a Dolphin map', () => {
    const map = read('dolphin.map');
    const rows = readFileSync(samplePath('maps', 'dolphin.map'), 'latin1').match(/^8/gm);
    assert.equal(map.symbols.length, rows.length);
    assert.equal(named(map, 'RPSysSystem::setDimming')[1], 0x801831e8);
  });

  it('reads every symbol of a game, with its source from splits.txt', () => {
    const listing = read('framework.symbols.txt');
    assert.equal(listing.symbols.length, 26_740);
    assert.equal(listing.symbols.filter(({ kind }) => kind === 'function').length, 16_405);
    assert.equal(named(listing, 'main')[5], 'm_Do/m_Do_main.cpp');
    assert.equal(named(listing, 'OSNotifyLink')[1], 0x8033df60);
  });

  for (const name of ['codewarrior.MAP', 'd_a_andsw.symbols.txt']) {
    it(`reads ${name} alike as PowerShell would save it`, () => {
      const text = readFileSync(samplePath('maps', name), 'utf8');
      const saved = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
      const root = writeTree({ plain: text, saved });
      const [a, b] = ['plain', 'saved'].map((file) => readListing(join(root, file), assert.fail));
      assert.deepEqual(b, a);
    });
  }
});
