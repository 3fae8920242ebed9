import assert from 'node:assert/strict';
import { buildGame } from '../../support/game';
import { forEachStub, type AttachedSession } from '../../support/stubs';

const FILE = 'control/busy-threads.c';

describe('two threads in one function, under interrupts and a lazy FPU', () => {
  forEachStub((stub) => {
    let session: AttachedSession;
    before(async () => (session = await stub.attach(await buildGame(FILE))));

    it('keeps every step on its thread and out of the vectors', async () => {
      const lines = ['float', 'delay', 'count', 'work-end', 'poll', 'call', 'work'];
      for (const who of ['1', '0']) {
        const { threadId } = await session.runTo(FILE, {
          line: 'work',
          condition: `who == ${who}`,
        });
        for (const marker of [...lines, ...lines]) {
          const stop = await (marker === 'work' ? session.stepIn() : session.next());
          assert.deepEqual([stop.marker, stop.threadId], [marker, threadId]);
        }
        assert.equal(await session.evaluate('who'), who);
      }
    });

    it('steps one instruction at a time through the first use of the FPU', async () => {
      let { pc } = await session.runTo(FILE, 'float');
      for (let i = 0; i < 16; i++) assert.equal((await session.stepInstruction()).pc, (pc += 4));
    });

    it('reports each pass of each thread exactly once', async () => {
      await session.setBreakpoints(FILE, 'work');
      const last = {};
      for (let i = 0; i < (stub.isWii ? 30 : 150); i++) {
        await session.continue();
        const [who, passes] = [
          await session.evaluate('who'),
          await session.evaluate('passes[who]'),
        ];
        if (who in last) assert.equal(+passes, last[who] + 1, `thread ${who}`);
        last[who] = +passes;
      }
      assert.deepEqual(Object.keys(last), ['0', '1']);
      await session.setBreakpoints(FILE);
    });

    it('steps a thread other than the one that stopped', async () => {
      const stop = await session.runTo(FILE, 'work');
      const other = (await session.threads()).find(({ id }) => id !== stop.threadId)!;
      assert.equal((await session.stepOut({ threadId: other.id })).threadId, other.id);
    });

    it('never pauses in a vector', async () => {
      for (let i = 0; i < (stub.isWii ? 3 : 40); i++) {
        await session.resume();
        const { pc } = await session.pause();
        assert.ok(pc >= 0x80003100, pc.toString(16));
      }
    });
  });
});
