import assert from 'node:assert/strict';
import { buildGame, buildManyModules } from '../../support/game';
import { buildHomebrew, HOMEBREW } from '../../support/libogc';
import { startLink } from '../../support/link';
import { ROOT } from '../../support/paths';
import { startAdapter, type Session } from '../../support/session';
import { forEachStub, onDolphin, type Stub } from '../../support/stubs';

const FILE = 'control/deep-stack.cpp';

/** Attaches through a relay that counts, and hands both to `use`. */
async function overLink(stub: Stub, program, use) {
  const game = await stub.boot(program.elf);
  const link = await startLink(game.address);
  const session = startAdapter();
  try {
    await session.begin('attach', {
      program: program.elf,
      target: link.address,
      cwd: ROOT,
      stopOnEntry: true,
    });
    await session.stopped();
    return await use(session, link);
  } finally {
    await session.close();
    await link.close();
    await game.end();
  }
}

/** What an editor asks for at each stop. */
async function look(session: Session) {
  const [, stack] = await Promise.all([session.threads(), session.stack()]);
  await session.locals(stack[0]);
  return stack;
}

describe('round trips', () => {
  forEachStub((stub) => {
    it('attaches in at most 10, and steps and looks in at most 4', async () => {
      await overLink(stub, await buildGame(FILE), async (session: Session, link) => {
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
    });

    it('steps in no more with 100 modules loaded than with none', async () => {
      const tripsWith = async (count) =>
        overLink(stub, await buildManyModules(count), async (session: Session, link) => {
          await session.runTo('many-modules.c', 'sum');
          assert.equal((await session.request('modules')).totalModules, count);
          await look(session);
          return link.countRoundTrips(() => session.next().then(() => look(session)));
        });
      assert.equal(await tripsWith(100), await tripsWith(0));
    });
  });

  onDolphin((stub) => {
    for (const kernel of ['lwp', 'tuxedo'] as const) {
      it(`steps and looks in 2 with five threads of ${kernel}`, async () => {
        await overLink(stub, await buildHomebrew(kernel), async (session: Session, link) => {
          await session.runTo(HOMEBREW, 'ready');
          await look(session);
          await session.next().then(() => look(session));
          assert.equal(
            await link.countRoundTrips(() => session.next().then(() => look(session))),
            2,
          );
        });
      });
    }
  });
});
