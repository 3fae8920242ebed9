import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startBridge } from '../../support/bridge';
import { buildDemo, demoSource } from '../../support/game';
import { ANTUMBRA, DEMO } from '../../support/paths';
import { temporaryFolder } from '../../support/processes';
import { startAdapter } from '../../support/session';
import { onDolphin } from '../../support/stubs';
import { writeDol } from '../launch/media';

describe('a REL mod on a DOL with no symbols', () => {
  onDolphin((stub) => {
    it('is found while the game runs, debugged at source level, and listed', async () => {
      const { elf, dir } = await buildDemo();
      const program = join(temporaryFolder(), 'main.dol');
      await writeDol(elf, program);
      const game = await stub.boot(program);
      const bridge = await startBridge(game.address);
      const session = startAdapter();
      try {
        const config = { program, modules: dir, cwd: DEMO, target: bridge.address };
        await session.begin('attach', config, () =>
          session.setBreakpoints(demoSource('forest/forest.cpp'), 'hunt'),
        );
        const stop = await session.stopped();
        assert.deepEqual([stop.marker, stop.name], ['hunt', 'Wolf::update']);
        assert.match(await session.evaluate('mName'), /"\w+"/);
        assert.doesNotMatch(session.output(), /no symbols for OSLink/);

        await session.setBreakpoints(demoSource('forest/forest.cpp'));
        const caller = await session.frame(1);
        assert.equal(caller.source, undefined);
        const { pc } = await session.stepOut();
        assert.equal(pc, Number(caller.instructionPointerReference));
        assert.notEqual((await session.next()).pc, pc);
        await session.close();

        const args = [
          ANTUMBRA,
          'modules',
          program,
          '--modules',
          dir,
          '--target',
          bridge.address,
          '--json',
        ];
        // Between two rooms, no module is loaded.
        let listed = [];
        while (listed.length === 0)
          listed = JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
        assert.match(listed.map(({ name }) => name).join(), /^(forest|cave)$/);
      } finally {
        await session.close();
        await bridge.stop();
        await game.end();
      }
    });
  });
});
