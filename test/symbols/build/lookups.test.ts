import assert from 'node:assert/strict';
import { appendFileSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { chooseKnown } from '../../../adapter/engine/modules/linked';
import { buildDemo } from '../../support/game';
import { runTool } from '../../support/toolchain';
import { open, toDol, toSymbolsTxt, writeTree } from './fixtures';

const idsAndNames = ({ modules }) => modules.map(({ id, name }) => `${id} ${name}`);

describe('a stripped ELF with .gnu_debuglink', () => {
  async function stripped(file = 'demo.elf') {
    const root = writeTree({ '.': { copy: (await buildDemo()).dir } });
    await runTool('objcopy', ['--only-keep-debug', file, `${file}.debug`], root);
    const strip = file === 'demo.elf' ? '--strip-all' : '--strip-debug';
    await runTool('objcopy', [strip, `--add-gnu-debuglink=${file}.debug`, file], root);
    return root;
  }

  for (const folder of ['.', '.debug']) {
    it(`has the names, lines and frames of the linked file in ${folder}`, async () => {
      const root = await stripped();
      mkdirSync(join(root, '.debug'));
      renameSync(join(root, 'demo.elf.debug'), join(root, folder, 'demo.elf.debug'));
      const { main, warnings } = await open(root, 'demo.elf');
      const whole = (await open(root, (await buildDemo()).elf)).main;
      const facts = (program) => {
        const [{ address: start }] = program.symbols.find('main');
        const [row] = program.debug.linesIn({ start, end: start + 4 });
        return [row.line, program.frameRulesAt(start + 16).cfa, program.bytesAt(start, 8)];
      };
      assert.deepEqual(facts(main), facts(whole));
      assert.deepEqual(warnings, []);
    });
  }

  it('may be a module', async () => {
    const { modules } = await open(await stripped('forest/forest.plf'), 'demo.elf');
    const { program } = modules[0];
    const [{ entry }] = program.debug.findFunctions('Wolf::bite');
    assert.equal(entry, program.symbols.find('Wolf::bite')[0].address);
  });

  it('says so when the file is of another build, or missing', async () => {
    const root = await stripped();
    appendFileSync(join(root, 'demo.elf.debug'), 'x');
    const other = await open(root, 'demo.elf');
    assert.equal(other.main.hasDebugInfo, false);
    assert.match(other.warnings[0], /demo\.elf\.debug is of another build/);
    rmSync(join(root, 'demo.elf.debug'));
    assert.match((await open(root, 'demo.elf')).warnings[0], /debug info in demo\.elf\.debug/);
  });
});

describe('`program` in another letter case', () => {
  it('opens the file, and does not take it for one of its own modules', async () => {
    const root = writeTree({ build: { copy: (await buildDemo()).dir } });
    const build = await open(root, 'Build/DEMO.elf', { modules: ['build'] });
    assert.equal(build.main.path, join(root, 'build/demo.elf'));
    assert.deepEqual([idsAndNames(build), build.warnings], [['1 forest', '2 cave'], []]);
  });
});

describe("a decomp-toolkit project's symbols.txt, with nothing built", () => {
  const CONFIG = `name: framework
symbols: config/GAME/symbols.txt # the program's
block_relocations:
- source: .sdata:0x804505ac
modules:
- object: files/RELS.arc:rels/Forest.rel
  symbols: config/GAME/rels/Forest/symbols.txt
  extract:
  - symbol: texture
- object: files/title.rel
- object: files/cave.rel
  symbols: "config/GAME/rels/cave/symbols.txt"
`;
  let root;
  before(async () => {
    const { elf, dir } = await buildDemo();
    root = writeTree({
      'orig/main.dol': toDol(elf),
      'config/GAME/config.yml': `\ufeff${CONFIG.replaceAll('\n', '\r\n')}`,
      'config/GAME/symbols.txt': toSymbolsTxt(elf),
      'config/GAME/rels/Forest/symbols.txt': toSymbolsTxt(join(dir, 'forest/forest.plf')),
      'config/GAME/rels/cave/symbols.txt': toSymbolsTxt(join(dir, 'cave/cave.plf')),
    });
  });

  it('brings the modules that config.yml lists, as `program` and as `symbols`', async () => {
    for (const build of [
      await open(root, 'config/GAME/symbols.txt'),
      await open(root, 'orig/main.dol', { symbols: ['config/GAME/symbols.txt'] }),
    ]) {
      assert.deepEqual(idsAndNames(build), ['1 Forest', '3 cave']);
      assert.deepEqual(build.modulesWithSymbol('Wolf::bite'), [build.modules[0]]);
    }
  });

  it('names a loaded module only if its code is as long as the list says', async () => {
    const [forest] = (await open(root, 'config/GAME/symbols.txt')).modules;
    const { index, size } = forest.program.sections.find(({ executable }) => executable);
    const nameWith = (size: number) => {
      const sections = [{ index, size, start: 0x80500100, executable: true }];
      const listed = { id: 1, address: 0x80500000, bssSection: 0, sections };
      return chooseKnown(listed, [forest])?.name ?? 'module 1';
    };
    assert.deepEqual([size, size + 32, size - 4].map(nameWith), ['Forest', 'module 1', 'module 1']);
  });
});
