import assert from 'node:assert/strict';
import { buildGame } from '../../support/game';
import { lineOf } from '../../support/markers';
import { programPath } from '../../support/paths';
import type { Session } from '../../support/session';
import { forEachStub } from '../../support/stubs';
import { buildProgram } from '../../support/toolchain';

const SOURCE = 'machine/threads.c';

describe('threads', () => {
  forEachStub((stub) => {
    let session: Session;
    const labels = async () => (await session.threads()).map(({ name }) => name);
    const assign = (text: string) => session.inspect(text, 0, { context: 'repl' });
    const stackOf = async (name: string) =>
      session.stack((await session.threads()).find((thread) => thread.name.startsWith(name)).id);

    before(async () => {
      session = await stub.attach(await buildGame(SOURCE));
      await session.runTo(SOURCE, 'ready');
    });

    it('names each by its entry function, with its state and priority', async () => {
      assert.deepEqual(await labels(), [
        'main (current, priority 16)',
        'sleeper (waiting, priority 4)',
        'spinner (ready, priority 20)',
        'unborn (suspended, priority 31)',
      ]);
      assert.equal(session.threadId, 1);
    });

    it('shows the stack and locals of one that sleeps, and no register that it lost', async () => {
      const stack = await stackOf('sleeper');
      assert.deepEqual(
        stack.map(({ name }) => name),
        ['__OSReschedule', 'OSSleepThread', 'doze', 'sleeper'],
      );
      assert.equal(stack[2].line, lineOf(SOURCE, 'doze'));
      assert.deepEqual(await session.locals(stack[2]), { hours: '8', kept: '9' });
      assert.match(await session.evaluate('$r5', stack[0]).catch(String), /<|not/);
    });

    it('shows one that was interrupted, and one that has never run', async () => {
      const [spinner, ...rest] = await stackOf('spinner');
      assert.deepEqual([spinner.line, rest], [lineOf(SOURCE, 'spin'), []]);
      assert.equal((await session.locals(spinner)).half, '3');
      const [unborn] = await stackOf('unborn');
      assert.equal(await session.evaluate('$r3', unborn), '0x0000004d');
    });

    it('finds the floats of the running thread while another still owns the FPU', async () => {
      assert.equal((await session.locals()).own, '2.5');
    });

    it('does not move the running thread for a jump in another', async () => {
      const at = { source: { path: programPath(SOURCE) }, line: lineOf(SOURCE, 'ready') };
      const [{ id: targetId }] = (await session.request('gotoTargets', at)).targets;
      const threadId = (await session.threads())[1].id;
      await assert.rejects(session.request('goto', { threadId, targetId }), /Only the thread/);
    });

    it('comes to no harm from a list that loops or leads nowhere', async () => {
      for (const next of ['&threads[0]', '(OSThread*)0x7e000000', '(OSThread*)main']) {
        await assign(`threads[1].linkActive.next = ${next}`);
        assert.equal((await labels()).length, 3);
      }
      await assign('threads[1].linkActive.next = &threads[2]');
    });

    it('keeps ids, and renames a thread that is made anew', async () => {
      const before = (await session.threads()).map(({ id }) => id);
      await session.runTo(SOURCE, 'loop');
      assert.deepEqual(
        (await session.threads()).map(({ id }) => id),
        before,
      );
      assert.equal((await labels())[1], 'unborn (suspended, priority 5)');
      assert.equal((await session.runTo(SOURCE, 'spin')).threadId, before[2]);
    });

    // On a console, a breakpoint in an interrupt handler is a second exception.
    if (!stub.isWii) {
      it('shows the interrupted code beneath an interrupt handler, and steps out to it', async () => {
        await session.setFunctionBreakpoints('DecrementerExceptionCallback');
        await session.continue();
        const stack = await session.stack();
        assert.deepEqual(
          stack.map(({ name }) => name),
          ['DecrementerExceptionCallback', 'spinner'],
        );
        assert.equal((await session.locals(stack[1])).half, '3');

        await session.setFunctionBreakpoints();
        const { reason, pc } = await session.stepOut();
        assert.deepEqual([reason, pc], ['step', Number(stack[1].instructionPointerReference)]);
      });
    }

    it('pauses a game that idles in its scheduler in its main thread, and steps from there', async () => {
      const idle = await stub.attach(await buildGame('wii/idle.c'));
      await idle.runTo('wii/idle.c', 'wait');
      await idle.resume();
      assert.equal((await idle.pause()).threadId, 1);
      assert.equal((await idle.stack()).at(-1).name, 'main');
      assert.equal((await idle.next()).name, 'main');
    });

    it('shows one thread for a program without the list', async () => {
      const plain = await stub.attach(await buildProgram('basic.c'));
      assert.deepEqual(await plain.threads(), [{ id: 1, name: 'main' }]);
    });
  });
});
