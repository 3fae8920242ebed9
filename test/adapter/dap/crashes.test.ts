import assert from 'node:assert/strict';
import { hex32 } from '../../../adapter/engine/game/words';
import { buildGame, stripSymbols } from '../../support/game';
import { forEachStub, onDolphin, onWii, type Stub } from '../../support/stubs';
import { buildProgram } from '../../support/toolchain';

const SOURCE = 'machine/crashes.c';
const ALL = ['dsi', 'isi', 'alignment', 'program', 'panic'];

async function aboutTo(
  stub: Stub,
  crash: string,
  { filters = ALL, dolphin = {}, stripped = false } = {},
) {
  const game = await buildGame(SOURCE);
  const boot = stripped ? (await stripSymbols(game, 'all')).elf : undefined;
  const session = await stub.attach(
    { ...game, boot },
    {
      dolphin: {
        mmu: true,
        settings: { 'Dolphin.Interface.UsePanicHandlers': 'False' },
        ...dolphin,
      },
      configure: (s) => s.request('setExceptionBreakpoints', { filters }),
    },
  );
  await session.runTo(SOURCE, 'main');
  await session.inspect(`crash = ${crash}`, 0, { context: 'repl' });
  return session;
}

async function expectCrash(session, marker: string, exceptionId: string, description: string) {
  const stop = await session.continue();
  assert.deepEqual([stop.reason, stop.marker], ['exception', marker]);
  const info = await session.request('exceptionInfo', { threadId: stop.threadId });
  assert.deepEqual([info.exceptionId, info.description], [exceptionId, description]);
}

const names = async (session) => (await session.stack()).map(({ name }) => name);

describe('crashes', () => {
  forEachStub((stub) => {
    it('stops on a bad write, with the stack and locals of the faulting code', async () => {
      const session = await aboutTo(stub, 'WRITE');
      await expectCrash(session, 'write', 'DSI', 'write to 0x00000010');
      assert.deepEqual(await names(session), ['go_wrong', 'main']);
      assert.equal((await session.locals()).answer, '100');
    });

    it('shows a call through a bad pointer on the line of the call', async () => {
      const session = await aboutTo(stub, 'CALL');
      await expectCrash(session, 'call', 'ISI', 'call to 0x00001230');
      assert.deepEqual(await names(session), ['go_wrong', 'main']);
      assert.equal((await session.locals()).answer, '300');
    });

    it('tells a bad read from a bad write by the instruction', async () => {
      await expectCrash(await aboutTo(stub, 'READ'), 'read', 'DSI', 'read from 0x00000014');
    });

    it('shows a call into data on the line of the call', async () => {
      const session = await aboutTo(stub, 'DATA');
      const target = hex32(Number(await session.evaluate('(unsigned)&zeros')));
      await expectCrash(session, 'data', 'Program', `call to ${target}, which holds no code`);
      assert.deepEqual(await names(session), ['go_wrong', 'main']);
      assert.equal((await session.locals()).kept, '11');
    });

    it('never shows a value that data, run as code, has overwritten', async () => {
      const session = await aboutTo(stub, 'GARBAGE');
      assert.equal((await session.continue()).marker, 'garbage');
      const { kept, answer } = await session.locals();
      assert.deepEqual([kept, answer], [stub.isWii ? '11' : '<optimized out>', '900']);
    });

    it('stops at OSPanic, once, with its message', async () => {
      const session = await aboutTo(stub, 'PANIC', { stripped: true });
      await expectCrash(session, 'panic', 'OSPanic', 'Link has -1 hearts in "hero.c" on line 42');
      assert.deepEqual(await names(session), ['go_wrong', 'main']);
      await session.setFunctionBreakpoints('PPCHalt');
      assert.equal((await session.continue()).name, 'PPCHalt');
    });

    it('stops on a trap whatever the filters, and steps and continues past it', async () => {
      const session = await aboutTo(stub, 'TRAPS', { filters: [] });
      await expectCrash(session, 'trap', 'Trap', 'trap instruction');
      assert.equal(await session.evaluate('progress'), '3');
      assert.equal((await session.next()).marker, 'after-trap');
      await expectCrash(session, 'conditional-trap', 'Trap', 'trap instruction');
      assert.equal((await session.runTo(SOURCE, 'end')).marker, 'end');
      assert.equal(await session.evaluate('progress'), '9');
    });
  });

  onDolphin((stub) => {
    it('catches an OSPanic that Dolphin has replaced', async () => {
      const session = await aboutTo(stub, 'PANIC');
      await expectCrash(session, 'panic', 'OSPanic', 'Link has -1 hearts in "hero.c" on line 42');
    });

    it('catches it in a module too', async () => {
      const modules = [{ name: 'guest', id: 42, sources: ['machine/guest.c'] }];
      const session = await stub.attach(await buildGame('machine/host.c', { modules }), {
        configure: (s) => s.request('setExceptionBreakpoints', { filters: ALL }),
      });
      await expectCrash(session, 'panic', 'OSPanic', 'total 2 in "guest.c" on line 9');
    });

    it('catches an OSPanic called through a pointer', async () => {
      const session = await aboutTo(stub, 'PANIC_BY_POINTER', { stripped: true });
      await expectCrash(session, 'panic-by-pointer', 'OSPanic', 'lost in "hero.c" on line 43');
    });

    it('explains a misaligned access, and admits that Dolphin raises it late', async () => {
      const session = await aboutTo(stub, 'ALIGNMENT');
      const { text } = await session.continue();
      assert.equal(
        text,
        'Alignment: misaligned access to 0x80001001, at some point before this line',
      );
    });

    it("passes over a fault that the game's own paging handles", async () => {
      const session = await stub.attach(await buildProgram('machine/paging.c'), {
        dolphin: { mmu: true },
      });
      await expectCrash(session, 'wild', 'DSI', 'write to 0x60000000');
      assert.equal(await session.evaluate('value'), '77');
    });

    it('says which filters cannot work, and why', async () => {
      const session = await stub.attach(await buildProgram('basic.c'));
      const { breakpoints } = await session.request('setExceptionBreakpoints', { filters: ALL });
      assert.deepEqual(
        breakpoints.map(({ verified }) => verified),
        [false, true, true, true, false],
      );
      assert.match(breakpoints[0].message, /MMU is off.*"mmu": true/);
      assert.match(breakpoints[4].message, /no symbol OSPanic/);
    });

    it('leaves a crash to the game where its filter is off', async () => {
      const session = await aboutTo(stub, 'READ', { filters: ['isi'] });
      await session.setFunctionBreakpoints('PPCHalt');
      assert.equal((await session.continue()).name, 'PPCHalt');
      assert.deepEqual(await names(session), [
        'PPCHalt',
        '__OSUnhandledException',
        'go_wrong',
        'main',
      ]);
    });
  });

  onWii((stub) => {
    it('says that faults cannot be caught in a program with no known handler', async () => {
      const session = await stub.attach(await buildProgram('basic.c'));
      const { breakpoints } = await session.request('setExceptionBreakpoints', { filters: ALL });
      assert.deepEqual(
        breakpoints.map(({ verified }) => verified),
        [false, false, false, true, false],
      );
      assert.match(breakpoints[0].message, /__OSUnhandledException/);
    });

    it("waits for JSystem's crash thread, since the SDK's handler cannot take a breakpoint", async () => {
      const session = await stub.attach(await buildProgram('machine/jsystem.c'), {
        configure: (s) => s.request('setExceptionBreakpoints', { filters: ALL }),
      });
      await expectCrash(session, 'victim', 'DSI', 'read from 0x00000024');
      assert.deepEqual(await names(session), ['victim', 'main']);
    });
  });
});
