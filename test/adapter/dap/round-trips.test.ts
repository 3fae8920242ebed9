import assert from 'node:assert/strict';
import { buildGame, buildManyModules } from '../../support/game';
import { buildHomebrew, HOMEBREW } from '../../support/libogc';
import { type Session } from '../../support/session';
import { forEachStub, onDolphin } from '../../support/stubs';

const FILE = 'control/deep-stack.cpp';

/** What an editor asks for at each stop. */
async function look(session: Session) {
  const [, stack] = await Promise.all([session.threads(), session.stack()]);
  await session.locals(stack[0]);
  return stack;
}

describe('round trips', () => {
  forEachStub((stub) => {
    it('attaches in at most 10, and steps and looks in at most 4', async () => {
      const session = await stub.attach(await buildGame(FILE), { overLink: true });
      const { link } = session;
      assert.ok(link.roundTrips <= 10, `the attach took ${link.roundTrips}`);
      await session.setBreakpoints(FILE, 'start', 'long');
      await session.continue();
      assert.equal((await look(session)).length, 10);
      for (const marker of ['calls', 'loop', 'long', 'branch', 'last', 'return', 'after']) {
        const trips = await link.countRoundTrips(async () => {
          assert.equal((await session.next()).marker, marker);
          await look(session);
        });
        assert.ok(trips <= 4, `the step to "${marker}" took ${trips}`);
      }
    });

    it('steps in no more with 100 modules loaded than with none', async () => {
      const tripsWith = async (count) => {
        const session = await stub.attach(await buildManyModules(count), { overLink: true });
        await session.runTo('many-modules.c', 'sum');
        assert.equal((await session.request('modules')).totalModules, count);
        await look(session);
        return session.link.countRoundTrips(() => session.next().then(() => look(session)));
      };
      assert.equal(await tripsWith(100), await tripsWith(0));
    });
  });

  onDolphin((stub) => {
    for (const kernel of ['lwp', 'tuxedo'] as const) {
      it(`steps and looks in 2 with five threads of ${kernel}`, async () => {
        const session = await stub.attach(await buildHomebrew(kernel), { overLink: true });
        const { link } = session;
        await session.runTo(HOMEBREW, 'ready');
        await look(session);
        await session.next().then(() => look(session));
        assert.equal(await link.countRoundTrips(() => session.next().then(() => look(session))), 2);
      });
    }
  });
});
