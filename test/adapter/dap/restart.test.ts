import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/paths';
import { temporaryFolder } from '../../support/processes';
import { startAdapter } from '../../support/session';
import { buildProgram } from '../../support/toolchain';

const FILE = 'basic.c';

describe('restart', () => {
  it('keeps breakpoints across rebuilds, and the old run where the build is broken', async () => {
    const folder = temporaryFolder();
    const program = join(folder, 'game.elf');
    copyFileSync((await buildProgram(FILE)).elf, program);
    const dolphinArgs = ['-u', folder];
    const session = startAdapter();
    try {
      await session.begin('launch', {
        program,
        cwd: ROOT,
        headless: true,
        stopOnEntry: true,
        dolphinArgs,
      });
      await session.stopped();
      await session.runTo(FILE, 'main');
      const [line] = await session.setBreakpoints(FILE, 'poll');
      const { dataId } = await session.request('dataBreakpointInfo', { name: 'origin.y' });
      const breakpoints = [{ dataId, accessType: 'read' }];
      const [data] = (await session.request('setDataBreakpoints', { breakpoints })).breakpoints;

      await session.request('restart', {});
      assert.equal((await session.stopped()).reason, 'entry');
      assert.deepEqual((await session.continue()).hitBreakpointIds, [data.id]);

      writeFileSync(program, 'half a build');
      await assert.rejects(session.request('restart', {}), /game\.elf/);
      assert.equal((await session.frame(0)).name, 'length_squared');

      copyFileSync((await buildProgram(FILE, { optimize: 2 })).elf, program);
      await session.request('restart', {});
      await session.stopped();
      const moved = await session.event('breakpoint', ({ breakpoint }) => !breakpoint.verified);
      assert.match(moved.breakpoint.message, /origin\.y has moved/);
      assert.deepEqual((await session.continue()).hitBreakpointIds, [line.id]);
    } finally {
      await session.close();
    }
  });
});
