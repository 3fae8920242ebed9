import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { buildDemo, demoSource } from '../../support/game';
import { DEMO } from '../../support/paths';
import { itWithSamples, samplePath } from '../../support/samples';
import { makeRel, open, toDol, toMap, toSymbolsTxt, writeTree } from './fixtures';

const names = (modules) => modules.map(({ name }) => name);
const idsAndNames = ({ modules }) => modules.map(({ id, name }) => `${id} ${name}`);

/** A symbol's section index and offset, which is all that places it in a loaded module. */
function placeOf({ program }, name) {
  const [{ address }] = program.symbols.find(name);
  const section = program.sections.find(
    (s) => address >= s.address && address < s.address + s.size,
  );
  return [section.index, address - section.address];
}

describe("a build's modules", () => {
  let demo, plf, rel, dol;
  before(async () => {
    demo = await buildDemo();
    [plf, rel] = ['plf', 'rel'].map((kind) => ({
      copy: join(demo.dir, 'forest', `forest.${kind}`),
    }));
    dol = toDol(demo.elf);
  });

  it('are found beside the program, by source and by symbol', async () => {
    const build = await open(DEMO, demo.elf);
    const withSource = (file) => names(build.modulesWithSource(demoSource(file)));
    const withSymbol = (name) => names(build.modulesWithSymbol(name));
    const expected = [[], ['forest'], ['forest', 'cave']];
    assert.deepEqual(idsAndNames(build), ['1 forest', '2 cave']);
    assert.deepEqual(['main.cpp', 'forest/forest.cpp', 'actor.h'].map(withSource), expected);
    assert.deepEqual(['main', 'Wolf::bite', '_prolog'].map(withSymbol), expected);
    assert.deepEqual(build.warnings, []);
  });

  it('are not read by a search for another, and cost one warning once they are gone', async () => {
    const root = writeTree({ build: { copy: demo.dir } });
    const build = await open(DEMO, join(root, 'build/demo.elf'));
    build.modulesWithSource(demoSource('forest/forest.cpp'));
    build.modulesWithSymbol('Wolf::bite');
    rmSync(join(root, 'build/cave/cave.plf'));
    assert.equal(build.modules[1].program, undefined);
    assert.deepEqual(names(build.modulesWithSymbol('_prolog')), ['forest']);
    assert.match(build.warnings.join('|'), /^[^|]*cave\.plf does not exist[^|]*$/);
  });

  it('take ids from config.json, and are kept for pairing by size where they have none', async () => {
    const config = { module_id: 0, modules: [{ name: 'a', module_id: 77, units: [] }] };
    const root = writeTree({
      'main.dol': dol,
      'config.json': `\ufeff${JSON.stringify(config)}`,
      'a/a.plf': plf,
      'b/b.plf': plf,
      'c/c.plf': plf,
      'other.elf': { copy: demo.elf },
    });
    const build = await open(root, 'main.dol');
    assert.deepEqual(idsAndNames(build), ['-1 b', '-2 c', '77 a']);
  });

  it('are named by folders, globs and files, as for a mod on a retail DOL', async () => {
    const root = writeTree({
      'disc/sys/main.dol': dol,
      'mod [us]/build/mod.elf': plf,
      'mod [us]/build/mod.rel': rel,
    });
    const patterns = [
      '',
      '/**/*.elf',
      '/b*',
      '/*/*.{elf,rel}',
      '/build/mod.elf',
      '\\build\\mod.rel',
    ];
    for (const pattern of patterns) {
      const build = await open(root, 'disc/sys/main.dol', { modules: [`mod [us]${pattern}`] });
      assert.deepEqual(idsAndNames(build), ['1 mod'], pattern);
      assert.equal(build.modules[0].program.hasDebugInfo, true);
    }
    const { warnings } = await open(root, 'disc/sys/main.dol', { modules: ['mod [us]/*.plf'] });
    assert.match(warnings[0], /"modules" matches no file/);
  });

  it("include an extracted disc's, which have no symbols, and count copies once", async () => {
    const root = writeTree({
      'sys/main.dol': dol,
      'sys/build/forest.plf': plf,
      'files/rel/forest.rel': rel,
      'files/backup/forest.rel': rel,
      'files/rel/title.rel': makeRel(9, { 1: ['code', 8] }),
      'files/rel/broken.rel': 'nonsense',
    });
    const { modules, warnings } = await open(root, 'sys/main.dol');
    assert.deepEqual(
      modules.map(({ id, symbolFile, program }) => [
        id,
        symbolFile && relative(root, symbolFile),
        !!program,
      ]),
      [
        [1, 'sys/build/forest.plf', true],
        [9, undefined, false],
      ],
    );
    assert.match(warnings[0], /broken\.rel is truncated/);
  });

  for (const [file, write] of [
    ['forest.plf.MAP', (path) => toMap(path, 'four columns')],
    ['config/rels/forest/symbols.txt', toSymbolsTxt],
  ]) {
    it(`take symbols from ${file}, placed as the ELF has them`, async () => {
      const root = writeTree({
        'main.dol': dol,
        'forest.rel': rel,
        'config/symbols.txt': toSymbolsTxt(demo.elf),
        [file]: write(plf.copy),
      });
      const build = await open(root, 'main.dol', { symbols: ['config/**/symbols.txt'] });
      const [fromElf] = (await open(DEMO, demo.elf)).modules;
      for (const name of ['Wolf::bite', 'gBites', 'gWeather', 'sPack', '_ZTV4Wolf']) {
        assert.deepEqual(placeOf(build.modules[0], name), placeOf(fromElf, name), name);
      }
      assert.deepEqual(names(build.modulesWithSymbol('bite')), ['forest']);
      assert.deepEqual(build.main.symbols.find('bite'), []);
    });
  }

  itWithSamples('number the sections of a symbols.txt, which leaves out empty ones', async () => {
    const symbols = [samplePath('maps', 'd_a_andsw.symbols.txt')];
    const config = JSON.stringify({ modules: [{ name: 'd_a_andsw', module_id: 4 }] });
    const layouts = [
      [5, { 'config.json': config }],
      [
        5,
        {
          'd_a_andsw.rel': makeRel(4, {
            1: ['code', 0x224],
            2: ['data', 4],
            3: ['data', 4],
            5: ['data', 0x50],
          }),
        },
      ],
      [
        9,
        {
          'd_a_andsw.rel': makeRel(4, { 1: ['code', 0x224], 5: ['data', 0x80], 9: ['data', 0x50] }),
        },
      ],
    ];
    for (const [dataIndex, files] of layouts) {
      const [module] = (await open(writeTree({ 'a.dol': dol, ...files }), 'a.dol', { symbols }))
        .modules;
      assert.deepEqual(placeOf(module, 'daAndsw_c::execute'), [1, 0x120]);
      assert.deepEqual(placeOf(module, 'g_profile_ANDSW'), [dataIndex, 0x20]);
    }
    const { main, warnings } = await open(writeTree({ 'a.dol': dol }), 'a.dol', { symbols });
    assert.deepEqual(main.symbols.all, []);
    assert.match(warnings[0], /If it is a module's/);
  });

  itWithSamples('keep the indexes of a GCC module with 202 sections', async () => {
    const build = await open(DEMO, demo.elf, { modules: [samplePath('rel')] });
    assert.deepEqual(names(build.modules), ['practice']);
    assert.equal(build.modules[0].program.sections.find(({ name }) => name === '.text').index, 44);
  });
});
