import assert from 'node:assert/strict';
import { buildGame } from '../../support/game';
import { GAME_LOG } from '../../support/game-log';
import { buildHomebrew, HOMEBREW } from '../../support/libogc';
import type { Session } from '../../support/session';
import { onDolphin, type AttachOptions } from '../../support/stubs';

const FILE = 'guards/game.c';
const ROOM = { start: 0x80000a00, end: 0x80000c00 };
const NEVER = 'passes[who] < 0';

async function read(session: Session, address: number, count: number): Promise<Buffer> {
  const memoryReference = `0x${address.toString(16)}`;
  return Buffer.from(
    (await session.request('readMemory', { memoryReference, count })).data,
    'base64',
  );
}

const isBranch = (code: Buffer) => code[0] >> 2 === 18;
const global = async (session: Session, expression: string) =>
  Number((await session.request('evaluate', { expression, context: 'watch' })).result);

/** Lets the game run until a guard has taken the breakpoint's place. */
async function runGuarded(session: Session, line: string, condition = NEVER, file = FILE) {
  const [{ instructionReference }] = await session.setBreakpoints(file, { line, condition });
  const site = Number(instructionReference);
  const original = await read(session, site, 8);
  await session.resume();
  while (!isBranch(await read(session, site, 4)));
  return { site, original };
}

describe('guards', () => {
  onDolphin((stub) => {
    const start = async (options: AttachOptions = {}) => {
      const session = await stub.attach(await buildGame(FILE), {
        ...options,
        dolphin: { mmu: true, ...options.dolphin },
      });
      await session.runTo(FILE, 'work');
      return session;
    };

    for (const core of ['jit', 'interpreter', 'cached'] as const) {
      it(`stop once at each true hit of each thread (${core})`, async () => {
        const session = await start({ dolphin: { core } });
        await session.setBreakpoints(FILE, {
          line: 'work',
          condition: 'passes[who] % 5000 == 4999',
        });
        const last = [-1, -1];
        for (let i = 0; i < 10; i++) {
          assert.equal((await session.continue()).marker, 'work');
          const who = Number(await session.evaluate('who'));
          assert.equal(Number(await session.evaluate('passes[who]')), (last[who] += 5000));
        }
        assert.ok(Math.min(...last) > 0);
        assert.ok((await read(session, ROOM.start, 4)).some(Boolean));
        assert.equal(await session.evaluate('wrong'), '0');
      });
    }

    for (const line of ['work', 'float', 'call', 'branch']) {
      it(`keep the game right and leave no trace at a pause, on the line of a ${line}`, async () => {
        const session = await start();
        for (let i = 0; i < 5; i++) {
          const { site, original } = await runGuarded(session, line);
          const goal = (await global(session, 'passes[1]')) + 3000;
          while ((await global(session, 'passes[1]')) < goal);
          await session.pause();
          // While the scheduler runs, the thread that is shown may have been interrupted in the guard.
          const { id } = (await session.threads()).find(({ name }) => /current|idle/.test(name))!;
          const [{ instructionPointerReference: pc }] = await session.stack(id);
          assert.ok(Number(pc) >= 0x80003100, pc);
          assert.deepEqual(await read(session, site, 8), original);
        }
        assert.equal(await session.evaluate('wrong'), '0');
      });
    }

    it('show and step a thread that was interrupted inside one', async () => {
      const session = await start();
      for (;;) {
        await runGuarded(session, 'work', 'passes[who] * 3 % 7 + totals[who] % 5 < -50');
        const { threadId: current } = await session.pause();
        const { id } = (await session.threads()).find(({ id }) => id !== current)!;
        const [top, ...callers] = await session.stack(id);
        if (Number(top.instructionPointerReference) >= ROOM.end) continue;

        assert.deepEqual(
          callers.slice(0, 2).map(({ name }) => name),
          ['work', 'run'],
        );
        assert.equal(await session.evaluate('who', callers[0]), `${id - 1}`);
        assert.equal(await session.evaluate('to == &wrong', callers[0]), '1');
        await session.setBreakpoints(FILE);
        const stop = await session.next({ threadId: id });
        assert.deepEqual([stop.threadId, stop.name], [id, 'work']);
        break;
      }
      await session.runTo(FILE, { line: 'call', condition: 'calls % 20000 == 0' });
      assert.equal(await session.evaluate('wrong'), '0');
    });

    it('follow a condition that is changed while the game runs', async () => {
      const session = await start();
      await runGuarded(session, 'work');
      await session.setBreakpoints(FILE, { line: 'work', condition: 'who == 1' });
      assert.equal((await session.stopped()).marker, 'work');
      assert.equal(await session.evaluate('who'), '1');
    });

    it('serve several breakpoints at once, and stay in while the game prints', async () => {
      const session = await start();
      await session.run('chatty = 1');
      await session.setBreakpoints(
        FILE,
        { line: 'work', condition: 'who == 0 && passes[0] == 200001' },
        { line: 'call', condition: 'who > 1' },
      );
      assert.equal((await session.continue()).marker, 'work');
      assert.equal(session.output('stdout').match(/pass/g)?.length, 100);
    });

    it('count and log each true hit once', async () => {
      const session = await start();
      const condition = 'who == 1 && passes[1] % 3000 == 2999';
      await session.setBreakpoints(
        FILE,
        { line: 'work', condition, logMessage: 'at {passes[1]}' },
        { line: 'call', condition, hitCondition: '3' },
      );
      await session.continue();
      assert.deepEqual(session.output().match(/at \d+/g), ['at 2999', 'at 5999', 'at 8999']);
    });

    it('leave a bad pointer and a NaN to the debugger', async () => {
      const session = await start();
      await runGuarded(session, 'work', 'link->value == 5');
      await session.request('evaluate', { expression: 'link = 0', context: 'repl' });
      assert.match((await session.stopped()).text!, /could not be tested/);

      await runGuarded(session, 'work', '!(level < 5)');
      await session.request('evaluate', { expression: '*(int *)&level = -1', context: 'repl' });
      assert.equal((await session.stopped()).marker, 'work');
    });

    it("report a crash in a moved instruction at the game's own line", async () => {
      const session = await start();
      const { site } = await runGuarded(session, 'load');
      await session.request('evaluate', { expression: 'target = 0', context: 'repl' });
      const { reason, marker, pc } = await session.stopped();
      assert.deepEqual([reason, marker, pc], ['exception', 'load', site]);
    });

    it('give the breakpoint back when the code is restored, as by loading a state', async () => {
      const session = await start();
      const { site, original } = await runGuarded(session, 'work', 'chatty == 2');
      const write = (address: number, bytes: Buffer) =>
        session.request('writeMemory', {
          memoryReference: `${address}`,
          data: bytes.toString('base64'),
        });
      await write(site, original);
      await session.request('evaluate', { expression: 'chatty = 2', context: 'repl' });
      assert.equal((await session.stopped()).pc, site);
    });

    it('are taken out at a detach, and the game runs on', async () => {
      const session = await start({ config: { verbose: true }, dolphin: GAME_LOG });
      await session.run('chatty = 1');
      const { site, original } = await runGuarded(session, 'work');
      await session.request('disconnect');
      const writes = session.output().match(new RegExp(`M${site.toString(16)},4:\\w+`, 'g'));
      assert.equal(writes?.at(-1)?.slice(-8), original.toString('hex', 0, 4));
      await session.game.waitForLog(session.game.log().length + 2);
    });

    it('stay out where the room is taken, the setting is off or a data breakpoint is set', async () => {
      const staysOut = async (session: Session) => {
        const before = await read(session, ROOM.start, ROOM.end - ROOM.start);
        await session.runTo(FILE, { line: 'work', condition: 'calls > 200' });
        assert.deepEqual(await read(session, ROOM.start, ROOM.end - ROOM.start), before);
      };
      await staysOut(await start({ config: { conditionsInGame: false } }));

      const taken = await start();
      await taken.run(`*(int *)${ROOM.end - 4} = 1`);
      await staysOut(taken);

      const watching = await start();
      const { dataId } = await watching.request('dataBreakpointInfo', { name: 'node.value' });
      await watching.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
      await staysOut(watching);
    });

    for (const kernel of ['lwp', 'tuxedo'] as const) {
      it(`work on libogc's ${kernel} kernel`, async () => {
        const session = await stub.attach(await buildHomebrew(kernel));
        await session.runTo(HOMEBREW, 'ready');
        await runGuarded(session, 'counted', 'frames == 200 && $r1 != 0', HOMEBREW);
        assert.equal((await session.stopped()).marker, 'counted');
        assert.equal(await session.evaluate('frames'), '200');
      });
    }
  });
});
