import assert from 'node:assert/strict';
import { copyFileSync, cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildGame } from '../../support/game';
import { ROOT } from '../../support/paths';
import { temporaryFolder } from '../../support/processes';
import { startAdapter } from '../../support/session';
import { buildProgram, writeSource } from '../../support/toolchain';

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

  it('keeps instruction and data breakpoints with their module', async () => {
    const [HOST, FIRST] = ['control/host.c', 'control/first.c'];
    const folder = temporaryFolder();
    async function install(...before: string[]) {
      const modules = [
        { name: 'first', sources: [...before, FIRST] },
        { name: 'second', sources: ['control/second.c'] },
        { name: 'library', sources: ['control/library.c'] },
      ];
      cpSync((await buildGame(HOST, { modules })).dir, folder, { recursive: true });
    }
    await install();
    const session = startAdapter();
    try {
      await session.begin('launch', {
        program: join(folder, 'game.elf'),
        cwd: ROOT,
        headless: true,
        stopOnEntry: true,
        dolphinArgs: ['-u', temporaryFolder()],
      });
      await session.stopped();
      const atFirst = await session.runTo(FIRST, 'enter');
      const { pc } = await session.runTo(FIRST, 'enter');
      await session.request('setInstructionBreakpoints', {
        breakpoints: [{ instructionReference: `${pc}` }],
      });
      await session.request('restart', {});
      await session.stopped();
      assert.equal((await session.continue()).pc, atFirst.pc);

      await session.request('setInstructionBreakpoints', { breakpoints: [] });
      const { dataId } = await session.request('dataBreakpointInfo', { name: 'first::gCount' });
      await session.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
      await install(await writeSource('padding.c', 'int gPadding[4];\n'));
      await session.request('restart', {});
      await session.stopped();
      await session.runTo(HOST, 'first-done');
      const messages = session.drain('breakpoint').map(({ breakpoint }) => breakpoint.message);
      assert.match(String(messages.at(-1)), /gCount has moved/);
    } finally {
      await session.close();
    }
  });
});
