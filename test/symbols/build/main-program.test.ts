import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/paths';
import { itWithSamples, samplePath } from '../../support/samples';
import { buildObject, buildProgram, runTool, symbolsOf } from '../../support/toolchain';
import { open, toDol, toMap, toSymbolsTxt, writeTree } from './fixtures';

describe("a build's main program", () => {
  let elf, dol, main;
  before(async () => {
    ({ elf } = await buildProgram('basic.c'));
    dol = toDol(elf);
    main = (await symbolsOf(elf)).get('main');
  });

  it('has the symbols, lines, frame rules and bytes of a GCC ELF', async () => {
    const { main: program, sources, warnings } = await open(ROOT, elf);
    assert.equal(program.symbols.at(main + 4).name, 'main');
    const [row] = program.debug.linesIn({ start: main, end: main + 4 });
    assert.equal(sources.toLocal(row.file), join(ROOT, 'test/programs/basic.c'));
    assert.equal(program.frameRulesAt(main).cfa.register, 1);
    assert.equal(Buffer.from(program.bytesAt(main, 4)).readUInt16BE(), 0x9421);
    assert.deepEqual(warnings, []);
  });

  for (const style of ['three columns', 'four columns', 'Dolphin', 'symbols.txt']) {
    it(`is a DOL with names from ${style}, and one message about debug info`, async () => {
      const names = style === 'symbols.txt' ? toSymbolsTxt(elf) : toMap(elf, style);
      const root = writeTree({ 'main.dol': dol, 'config/names': names });
      const { main: program, warnings } = await open(root, 'main.dol', {
        symbols: ['config/names'],
      });
      const { name, kind, address } = program.symbols.at(main + 4);
      assert.deepEqual([name, kind, address], ['main', 'function', main]);
      assert.equal(Buffer.from(program.bytesAt(main, 4)).readUInt16BE(), 0x9421);
      assert.equal(program.debug.functionAt(main), undefined);
      assert.equal(warnings.length, 1);
      assert.match(warnings[0], /main\.dol has no debug info.*-sym on.*-g/);
    });
  }

  it('is a DOL with no symbols at all', async () => {
    const { main: program, warnings } = await open(writeTree({ 'main.dol': dol }), 'main.dol');
    assert.deepEqual(program.symbols.all, []);
    assert.ok(program.sections.some((s) => s.executable && main - s.address < s.size));
    assert.match(warnings.join('|'), /^[^|]*has no symbols.*"symbols".*-sym on[^|]*$/);
  });

  it('is a map alone', async () => {
    const { main: program } = await open(writeTree({ 'a.map': toMap(elf, 'Dolphin') }), 'a.map');
    assert.equal(program.symbols.at(main).name, 'main');
    assert.equal(program.bytesAt(main, 4), undefined);
  });

  it('takes the map or the ELF beside a DOL, but not the ELF of other code', async () => {
    const withMap = writeTree({ 'a.dol': dol, 'a.elf.MAP': toMap(elf, 'four columns') });
    assert.equal((await open(withMap, 'a.dol')).main.symbols.at(main).origin, 'main.o');
    const root = writeTree({ 'a.dol': dol, 'a.elf': { copy: elf } });
    assert.equal((await open(root, 'a.dol')).main.debug.functionAt(main).name, 'main');
    writeTree({ 'a.dol': Buffer.from(dol).fill(0x60, 0x100, 0x104) }, root);
    assert.equal((await open(root, 'a.dol')).main.hasDebugInfo, false);
  });

  it("keeps an ELF's own names, and adds a map's for the game around it", async () => {
    const map = `.text\n${main.toString(16)} 8 80000000 0 x\n80400000 20 80400000 0 retail\n`;
    const root = writeTree({ 'game.map': map.replace('80000000', main.toString(16)) });
    const { symbols } = (await open(root, elf, { symbols: ['*.map'] })).main;
    assert.deepEqual(symbols.named('x'), []);
    assert.equal(symbols.at(0x80400010).name, 'retail');
  });

  it('reads a separate file of DWARF, unless it is of another build', async () => {
    const root = writeTree({ 'a.elf': { copy: elf } });
    await runTool('objcopy', ['--only-keep-debug', 'a.elf', 'a.debug'], root);
    await runTool('objcopy', ['--strip-debug', 'a.elf'], root);
    const good = await open(root, 'a.elf', { debugInfo: 'a.debug' });
    assert.equal(good.main.debug.functionAt(main).name, 'main');
    assert.deepEqual(good.warnings, []);

    const other = await buildProgram('basic.c', { optimize: 2, flags: ['-fno-inline'] });
    const stale = await open(root, 'a.elf', { debugInfo: other.elf });
    assert.deepEqual(stale.main.debug.linesIn({ start: 0x80000000, end: 0x81000000 }), []);
    assert.match(stale.warnings.join(), /describes another build/);
  });

  it('only warns of a debugInfo that was never built or is damaged', async () => {
    const root = writeTree({ 'bad.o': 'nonsense' });
    for (const debugInfo of ['missing.o', 'bad.o']) {
      const { main: program, warnings } = await open(root, elf, { debugInfo });
      assert.equal(program.debug.functionAt(main).name, 'main');
      assert.deepEqual(
        warnings.map((warning) => warning.includes(debugInfo)),
        [true],
      );
    }
  });

  it("does not flood the user in a folder of other programs' objects", async () => {
    const strays = Array.from({ length: 50 }, (_, index) => [`other/${index}.o`, 'foreign']);
    const root = writeTree({ 'a.elf': { copy: elf }, ...Object.fromEntries(strays) });
    const { warnings } = await open(root, 'a.elf');
    assert.equal(warnings.length, 11);
    assert.match(warnings.at(-1), /name its own with "objects"/);
  });

  it('refuses what cannot be a program, naming the file and the remedy', async () => {
    const root = writeTree({
      'empty.elf': '',
      'cut.elf': readFileSync(elf).subarray(0, 1000),
      'text.elf': 'hello',
      'game.iso': Buffer.alloc(1000),
      'mod.rel': Buffer.alloc(1000),
      'basic.o': { copy: await buildObject('basic.c') },
      'folder/x': '',
    });
    const expected = {
      'missing.elf': 'does not exist. Build it',
      'empty.elf': 'is empty',
      'cut.elf': 'is truncated',
      'text.elf': 'is not an ELF or a DOL',
      'game.iso': 'is a disc image. Set "game"',
      'mod.rel': 'is a module',
      'basic.o': 'is a module or an object',
      folder: 'is a folder',
    };
    for (const [name, text] of Object.entries(expected)) {
      const message = new RegExp(`${name} ${text}`);
      await assert.rejects(open(root, name), { name: 'SymbolError', message });
    }
    await assert.rejects(
      open(root, elf, { symbols: ['no.map'] }),
      /"symbols" matches no file.*no\.map/,
    );
  });

  itWithSamples('refuses another architecture', async () => {
    const mips = samplePath('codewarrior', 'wrong-architecture.o');
    await assert.rejects(open(ROOT, mips), /not a 32-bit big-endian PowerPC file/);
  });
});
