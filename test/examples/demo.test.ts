import assert from 'node:assert/strict';
import { buildDemo, buildGame } from '../support/game';
import { runUndebugged } from '../support/game-log';

describe('the demo game', () => {
  it('plays both rooms', async () => {
    const [start, forest, cave] = await runUndebugged((await buildDemo()).elf, 3);
    assert.equal(start, 'Wren sets out at speed 0.25');
    assert.match(`${forest}`, /^Left the forest on frame 60 with checksum [\da-f]{8}$/);
    assert.match(`${cave}`, /^Left the cave on frame 120 with checksum [\da-f]{8}$/);
  });

  it('switches threads and the FPU by interrupt, and reports a crash', async () => {
    const game = await buildGame('os-check/threads.c', { optimize: 2 });
    const [sums, crash] = await runUndebugged(game.elf, 2);
    assert.equal(sums, '10000 20000 30000');
    assert.match(`${crash}`, /^Unhandled exception 6 at 8000/);
  });

  for (const version of [1, 2, 3] as const) {
    it(`links a module to one of version ${version} that comes and goes`, async () => {
      const game = await buildGame('os-check/modules.c', {
        modules: [
          { name: 'user', id: 70, sources: ['os-check/user.c'] },
          { name: 'provider', version, sources: ['os-check/provider.c'] },
        ],
      });
      const log = await runUndebugged(game.elf, 4);
      assert.deepEqual(log.slice(0, 3), [
        `v${version} gives 311`,
        `v${version} gives 412`,
        'bss within the file: 1',
      ]);
      assert.match(`${log[3]}`, /^A call to a module that is not loaded in ".*unresolved\.c"/);
    });
  }
});
