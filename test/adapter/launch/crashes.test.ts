import assert from 'node:assert/strict';
import { ROOT } from '../../support/paths';
import { temporaryFolder } from '../../support/processes';
import { startAdapter } from '../../support/session';
import { buildProgram } from '../../support/toolchain';
import { CRASHES } from './crashes';

describe('a plain launch', () => {
  for (const wii of [false, true]) {
    for (const [title, { source, text }] of Object.entries(CRASHES)) {
      it(`stops on the line of ${title}, on a ${wii ? 'Wii' : 'GameCube'}`, async () => {
        const { elf: program } = await buildProgram(await source(), { wii });
        const session = startAdapter();
        try {
          const dolphinArgs = ['--user', temporaryFolder()];
          await session.begin('launch', { program, cwd: ROOT, headless: true, dolphinArgs });
          const stop = await session.stopped();
          assert.equal(stop.marker, 'guilty');
          assert.match(stop.text, text);
          assert.equal((await session.locals()).kept, '7');
        } finally {
          await session.close();
        }
      });
    }
  }

  it('leaves the MMU off if asked, and says what that costs', async () => {
    const { elf: program } = await buildProgram('basic.c');
    const session = startAdapter();
    try {
      const dolphinArgs = ['--user', temporaryFolder()];
      await session.begin('launch', { program, headless: true, mmu: false, dolphinArgs });
      const { breakpoints } = await session.request('setExceptionBreakpoints', {
        filters: ['dsi'],
      });
      assert.equal(breakpoints[0].verified, false);
    } finally {
      await session.close();
    }
  });
});
