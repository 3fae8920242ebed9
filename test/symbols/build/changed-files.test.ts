import assert from 'node:assert/strict';
import { cpSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gameTree } from '../../../scripts/bench/game-tree/tree';
import { buildDemo, demoSource } from '../../support/game';
import { DEMO } from '../../support/paths';
import { open, toDol, toSymbolsTxt, writeTree } from './fixtures';

const RESTART = /has changed since debugging began\. Restart/;
const rebuild = (path: string) => utimesSync(path, new Date(), new Date(Date.now() + 5000));

describe('a file that changed after the build was opened, and was not yet read', () => {
  it("is not believed as a module's ELF, by whichever way it is reached", async () => {
    const root = writeTree({ build: { copy: (await buildDemo()).dir } });
    const build = await open(DEMO, join(root, 'build/demo.elf'));
    cpSync(join(root, 'build/cave/cave.plf'), join(root, 'build/forest/forest.plf'));
    const [forest, cave] = build.modules;
    assert.deepEqual(build.modulesWithSource(demoSource('cave/cave.cpp')), [cave]);
    assert.deepEqual(build.modulesWithSymbol('_prolog'), [cave]);
    assert.equal(forest.program, undefined);
    assert.equal(build.warnings.length, 1);
    assert.match(build.warnings[0], /forest\.plf has changed since debugging began\. Restart/);
  });

  for (const changed of ['forest.rel', 'forest.symbols.txt']) {
    it(`is not believed as ${changed}`, async () => {
      const { elf, dir } = await buildDemo();
      const root = writeTree({
        'main.dol': toDol(elf),
        'forest.rel': { copy: join(dir, 'forest/forest.rel') },
        'forest.symbols.txt': toSymbolsTxt(join(dir, 'forest/forest.plf')),
      });
      const build = await open(root, 'main.dol');
      rebuild(join(root, changed));
      assert.equal(build.modules[0].program, undefined);
      assert.match(build.warnings.at(-1), RESTART);
    });
  }

  it("is not believed as a module's converted DWARF that was not there before", async () => {
    const root = writeTree({ build: { copy: (await buildDemo()).dir } });
    const build = await open(DEMO, join(root, 'build/demo.elf'));
    writeFileSync(join(root, 'build/forest/debug_info.o'), 'new');
    assert.equal(build.modules[0].separateFile, undefined);
    assert.match(build.warnings[0], RESTART);
  });

  it("is not believed as a compiler's object", async () => {
    const tree = await gameTree(0.015);
    const root = writeTree({ build: { copy: dirname(tree.elf) } });
    const functionsIn = ({ program }) =>
      program.symbols.all.filter(({ address }) => program.debug.functionAt(address)).length;
    const opened = () => open(root, join('build', basename(tree.elf)));
    assert.ok(functionsIn((await opened()).modules[0]) > 0);

    const build = await opened();
    for (const name of readdirSync(root, { recursive: true }) as string[]) {
      if (name.endsWith('.o')) rebuild(join(root, name));
    }
    assert.equal(functionsIn(build.modules[0]), 0);
    assert.match(build.warnings[0], RESTART);
  });
});
