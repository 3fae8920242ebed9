// What a console's caches, exceptions and threads do to a debugger, with the default settings.
import assert from 'node:assert/strict';
import { buildDemo, buildGame, demoSource, renameSymbols, stripSymbols } from '../../support/game';
import { runUndebugged } from '../../support/game-log';
import type { Session } from '../../support/session';
import { type BuiltProgram, symbolsOf } from '../../support/toolchain';
import { startWiiModel, type WiiModel, type WiiModelOptions } from '../../support/wii-model';
import { WiiSessions } from './wii-session';

const MAIN = demoSource('main.cpp');
const INPUT = demoSource('input.cpp');
const FOREST = demoSource('forest/forest.cpp');
const FRAGILE = 'wii/fragile.c';
const UNFLUSHED = { flushDataCache: false };

const names = async (session: Session) => (await session.stack()).map(({ name }) => name);
const assign = (session: Session, text: string) => session.inspect(text, 0, { context: 'repl' });

describe("the Wii's hardware, on the model", () => {
  let wii: WiiModel;
  let sessions: WiiSessions;
  let at: (name: string) => number;
  let demo: BuiltProgram;
  let undebugged: string[];

  async function boot(game: BuiltProgram, options?: WiiModelOptions) {
    const symbols = await symbolsOf(game.boot ?? game.elf);
    at = (name) => symbols.get(name) ?? assert.fail(`no symbol ${name}`);
    wii = await startWiiModel(game.boot ?? game.elf, options);
    sessions = new WiiSessions(wii, game.elf);
  }

  /** Detaches, and waits for a checksum that sums up all that has happened so far. */
  async function expectDemoUnharmed() {
    await sessions.close();
    const count = Math.max(wii.log().length + 1, 2);
    if (count > undebugged.length) undebugged = await runUndebugged(demo.elf, count);
    assert.deepEqual(await wii.waitForLog(count), undebugged.slice(0, count));
  }

  async function nextLine() {
    await sessions.close();
    assert.ok(!wii.log().includes('Lost a register'));
    return (await wii.waitForLog(wii.log().length + 1)).at(-1);
  }

  before(async () => {
    demo = await buildDemo();
    undebugged = await runUndebugged(demo.elf, 12);
  });
  afterEach(() => sessions.close().finally(wii.stop));

  describe('the data cache', () => {
    it('hides no local, caller, thread or module, and loses no write', async () => {
      await boot(demo);
      const session = await sessions.attach();
      assert.equal((await session.runTo(FOREST, 'bite')).marker, 'bite');
      const callers = ['Wolf::bite', 'Wolf::update', 'World::update', 'playRoom', 'main'];
      assert.deepEqual(await names(session), callers);
      assert.equal((await session.threads()).length, 3);
      assert.equal(await session.evaluate('prey.mHealth'), '100');
      const frame = await session.evaluate('frame', 3);
      assert.equal(frame, await session.evaluate('gWorld.mFrame'));
      await session.inspect(`frame = ${frame}`, 3, { context: 'repl' });
      assert.equal((await session.stepOut()).name, 'Wolf::update');
      assert.doesNotMatch(session.output(), /flushDataCache|out of date/);
      await expectDemoUnharmed();
    });

    it('is flushed with no symbol from the game', async () => {
      await boot(await stripSymbols(demo, ['DCFlushRange']));
      const session = await sessions.attach();
      await session.runTo(MAIN, { line: 'frame', condition: 'frame == 3' });
      assert.equal(await session.evaluate('gWorld.mFrame'), '3');
    });

    it('is left alone on request, with one warning of the risks', async () => {
      await boot(await buildGame(FRAGILE));
      const session = await sessions.attach(UNFLUSHED);
      await session.runTo(FRAGILE, 'checked');
      assert.equal(wii.machine.peek(at('frames')), 1);
      assert.equal(await session.evaluate('frames'), '0');
      assert.equal(session.output().match(/"flushDataCache" is off.*crash the game/g)?.length, 1);
      assert.equal(wii.machine.peek(0x80000700), wii.machine.peek(0x80000300));
    });

    it('is flushed without the game advancing, past any breakpoint', async () => {
      await boot(demo);
      const session = await sessions.attach();
      let { pc } = await session.runTo(MAIN, { line: 'frame', condition: 'frame == 2' });
      await session.setBreakpoints(INPUT, 'retrace', 'pad');
      const progress = () => ['gRetraces', 'gPadReads'].map((name) => wii.machine.peek(at(name)));
      const before = progress();
      for (let i = 0; i < 2; i++) {
        assert.equal((await session.stepInstruction()).pc, (pc += 4));
        await assign(session, 'frame = 2');
      }
      assert.deepEqual(progress(), before);
      assert.equal(await session.evaluate('gRetraces'), `${before[0]}`);
      assert.equal((await session.continue()).marker, 'retrace');
      assert.equal((await session.continue()).marker, 'pad');
      await expectDemoUnharmed();
    });

    it("takes a write beside the running thread's context", async () => {
      await boot(await buildGame(FRAGILE));
      const session = await sessions.attach();
      await session.runTo(FRAGILE, 'between');
      const sp = await session.evaluate('$r1');
      await assign(session, 'packed.neighbour = 4');
      await session.stepInstruction();
      assert.equal(await session.evaluate('$r1'), sp);
      assert.equal(await nextLine(), 'Neighbour 4');
    });

    it("takes a write beside the stub's note of the interrupt bit", async () => {
      await boot(await buildGame(FRAGILE));
      const session = await sessions.attach();
      const areInterruptsOn = () => session.evaluate('($msr & 0x8000) != 0');
      await session.runTo(FRAGILE, 'masked');
      assert.equal(await areInterruptsOn(), '0');
      await session.runTo(FRAGILE, 'between');
      const memoryReference = `0x${at('hasPolled').toString(16)}`;
      await session.request('writeMemory', { memoryReference, data: 'AAAAAQ==' });
      await session.stepInstruction();
      await session.runTo(FRAGILE, 'checked');
      assert.equal(await areInterruptsOn(), '1');
    });
  });

  describe('a trap', () => {
    it('keeps the GQRs, and shows the float registers as they are', async () => {
      await boot(await buildGame(FRAGILE));
      const session = await sessions.attach();
      await session.runTo(FRAGILE, { line: 'between', condition: 'frames == 5' });
      assert.equal(await session.evaluate('half'), '2.5');
      assert.equal((await session.next()).reason, 'step');
      assert.equal(await session.evaluate('$msr >> 16'), '0', 'the cause of the exception');
      assert.equal(await nextLine(), 'Neighbour 0');
    });

    for (const [how, leave] of [
      ['Step Out', (session: Session) => session.stepOut()],
      [
        'Next',
        (session: Session) => session.runTo(INPUT, 'retrace-end').then(() => session.next()),
      ],
    ] as const) {
      it(`works in the retrace callback, and ${how} ends in the interrupted code`, async () => {
        await boot(demo);
        const session = await sessions.attach();
        await session.runTo(INPUT, { line: 'retrace', hitCondition: '3' });
        const stack = await names(session);
        assert.deepEqual(stack.slice(0, 3), [
          'onRetrace',
          '__VIRetraceHandler',
          'DecrementerExceptionCallback',
        ]);
        assert.equal(stack.at(-1), 'playMusic');
        const stop = await leave(session);
        assert.deepEqual([stop.reason, (await names(session)).at(-1)], ['step', 'playMusic']);
        assert.match(stop.name, /^(mixBar|playMusic)$/);
        for (let i = 0; i < 2; i++) assert.equal((await session.next()).threadId, stop.threadId);
        await expectDemoUnharmed();
      });
    }

    it('steps out of a callback that interrupted the idle scheduler', async () => {
      await boot(await buildGame('wii/idle.c'));
      const session = await sessions.attach();
      await session.runTo('wii/idle.c', 'callback');
      assert.equal((await session.stepOut()).name, 'OSSleepThread');
      assert.equal((await names(session)).at(-1), 'main');
    });

    const OS_CODE = {
      OSGetTime: /handles an interrupt/,
      OSDisableScheduler: /handles an interrupt/,
      OSClearContext: /handles an interrupt/,
      __VIRetraceHandler: /handles an interrupt/,
      DecrementerExceptionHandler: /handles an interrupt/,
      DecrementerExceptionCallback: /handles an interrupt/,
      __OSLoadFPUContext: /handles an interrupt/,
      __OSReschedule: /switches threads/,
      next_ready: /switches threads/,
    };

    it('is refused in the dispatcher and the scheduler, whatever they are called', async () => {
      const hidden = [...Object.keys(OS_CODE), 'OSSetCurrentContext', 'OSLoadContext'];
      await boot(await renameSymbols(demo, new Map(hidden.map((name, i) => [name, `fn_${i}`]))));
      const session = await sessions.attach();
      for (const [i, [name, reason]] of Object.entries(OS_CODE).entries()) {
        const [{ verified, message }] = await session.setFunctionBreakpoints(`fn_${i}`);
        assert.equal(verified, false, name);
        assert.match(message ?? '', reason, name);
      }
      const allowed = await session.setFunctionBreakpoints('OSWakeupThread', 'OSSleepThread');
      assert.deepEqual(
        allowed.map(({ verified }) => verified),
        [true, true],
      );
    });

    it('steps past the scheduler, and takes a thread that sleeps in it out of there', async () => {
      await boot(demo);
      const session = await sessions.attach();
      await session.runTo(INPUT, 'pad');
      await session.setFunctionBreakpoints('OSSleepThread');
      await session.continue();
      await session.setFunctionBreakpoints();
      const seen = new Set<string>();
      while (!seen.has('readPad')) seen.add((await session.stepIn()).name);
      assert.deepEqual([...seen], ['OSSleepThread', 'readPad']);
      const stop = await session.next({ threadId: 1 });
      assert.deepEqual([stop.threadId, stop.name], [1, 'OSSleepThread']);
      await expectDemoUnharmed();
    });

    it('does no harm there either, in a game whose symbols cannot tell', async () => {
      await boot(await stripSymbols(demo, 'all'));
      const session = await sessions.attach();
      for (const name of ['OSDisableScheduler', 'OSEnableScheduler', 'next_ready']) {
        const breakpoints = [{ instructionReference: `0x${at(name).toString(16)}` }];
        await session.request('setInstructionBreakpoints', { breakpoints });
        for (let i = 0; i < 20; i++) assert.equal((await session.continue()).pc, at(name));
        await session.stepInstruction();
      }
      await expectDemoUnharmed();
    });

    it('is counted once on any thread, while edits halt the game over a slow link', async () => {
      await boot(demo, { link: { latency: 30 } });
      const session = await sessions.attach();
      await session.setBreakpoints(INPUT, { line: 'pad', logMessage: 'read {gPadReads}' });
      await session.resume();
      const counts = () => [...session.output().matchAll(/read (\d+)/g)].map(([, n]) => Number(n));
      for (let edit = 0; counts().length < 25; edit++) {
        await session.setBreakpoints(MAIN, ...(edit % 2 ? ['main'] : []));
        if (edit % 3 === 0) await session.outputMatching(/read/);
      }
      assert.deepEqual(counts(), [...counts().keys()]);
      await expectDemoUnharmed();
    });
  });

  describe('a trap that is left behind', () => {
    /** Leaves the game running towards a breakpoint that is in its instruction cache. */
    async function runTowardsTrap(config = {}) {
      const session = await sessions.attach(config);
      const [{ instructionReference }] = await session.setBreakpoints(MAIN, 'unload');
      await session.resume();
      const frame = at('gRetraces');
      await wii.machine.until(() => wii.machine.peek(frame) > 5);
      // As happens to any breakpoint that shares a cache line with code that runs.
      wii.machine.core.caches.fetchLine(Number(instructionReference) - 0x80000000);
      return session;
    }

    it('does nothing once the adapter has been killed', async () => {
      await boot(demo);
      const session = await runTowardsTrap();
      session.adapter.process.kill('SIGKILL');
      await expectDemoUnharmed();
    });

    it('is out of a game that cannot be halted before the editor would kill the adapter', async () => {
      await boot(demo);
      const session = await runTowardsTrap();
      await session.setBreakpoints(MAIN, 'main');
      wii.machine.polls = false;
      await session.request('disconnect');
      await wii.idle();
      assert.equal(wii.abandoned().length > 0, true);
      await expectDemoUnharmed();
    });

    describe('in a game with no flush', () => {
      const WRECKED = /cannot go on.*left behind.*Restart the game/;
      let session: Session;

      beforeEach(async () => {
        await boot(demo);
        session = await runTowardsTrap(UNFLUSHED);
        wii.link.down = true;
        wii.link.fail();
        await wii.machine.until(() => wii.machine.recursions > 40);
        // In the end it would overrun the game's data, and merely look hung.
        wii.machine.hold();
        assert.deepEqual(wii.hazards.splice(0), ['gdb: no debugger, passing it on']);
      });
      // What the wreck does from here on is no fault of the client's.
      afterEach(() => (wii.machine.switchOff(), wii.hazards.splice(0)));

      it('wrecks it, which a reconnection reports in place of a stop', async () => {
        wii.link.down = false;
        await session.event('terminated');
        assert.match(session.output(), WRECKED);
        assert.deepEqual(session.drain('stopped'), []);
      });

      it('wrecks it, which the next attach reports', async () => {
        await session.close();
        wii.link.down = false;
        await assert.rejects(sessions.begin().attached, WRECKED);
      });
    });

    it('keeps a game that was left at an illegal instruction there, for the next attach', async () => {
      await boot(await buildGame(FRAGILE));
      const first = await sessions.attach();
      await assign(first, 'wants_crash = 1');
      assert.equal((await first.continue()).marker, 'illegal');
      await sessions.close();
      const second = await sessions.attach();
      assert.deepEqual([second.entry.reason, second.entry.marker], ['exception', 'illegal']);
      assert.deepEqual(await names(second), ['check', 'work']);
    });
  });
});
