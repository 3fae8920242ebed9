import assert from 'node:assert/strict';
import { join } from 'node:path';
import { buildDemo } from '../../support/game';
import { onDolphin } from '../../support/stubs';
import { toDol, toMap, toSymbolsTxt, writeTree } from './fixtures';

describe('a DOL and a REL with only a map and a symbols.txt', () => {
  onDolphin((stub) => {
    it('give function breakpoints, named frames and data by name', async () => {
      const demo = await buildDemo();
      const root = writeTree({
        'sys/main.dol': toDol(demo.elf),
        'files/forest.rel': { copy: join(demo.dir, 'forest/forest.rel') },
        'maps/main.map': toMap(demo.elf, 'three columns'),
        'maps/forest/symbols.txt': toSymbolsTxt(join(demo.dir, 'forest/forest.plf')),
      });
      const session = await stub.attach(
        { elf: join(root, 'sys/main.dol'), boot: demo.elf },
        { config: { cwd: root, symbols: 'maps' }, dolphin: { unthrottled: true } },
      );
      await session.setFunctionBreakpoints('Player::hurt');
      await session.continue();
      const names = (await session.stack()).map(({ name }) => name.replace(/\(.*/, ''));
      assert.deepEqual(names.slice(0, 4), [
        'Player::hurt',
        'Wolf::bite',
        'Wolf::update',
        'World::update',
      ]);
      assert.equal(await session.evaluate('*(int *)&forest::gBites'), '1');
      assert.match(await session.evaluate('*(char **)&forest::gWeather'), /"misty"/);
      assert.equal(session.output().match(/-sym on/g).length, 1);
    });
  });
});
