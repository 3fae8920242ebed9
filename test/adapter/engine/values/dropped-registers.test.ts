import assert from 'node:assert/strict';
import { hex32 } from '../../../../adapter/engine/game/words';
import type { Session } from '../../../support/session';
import { onDolphin } from '../../../support/stubs';
import { buildProgram, symbolsOf } from '../../../support/toolchain';

const DROPPED = '<unavailable: the JIT may have dropped its register>';

/** Offsets in `dead_registers`. */
const SETS_R5 = 12;
const R5_DEAD = 20;
const R7_DEAD = 36;
const AFTER_CALL = 48;

describe("registers that Dolphin's JIT drops", () => {
  onDolphin((stub) => {
    let session: Session;
    let entry: number;
    const show = (...names: string[]) =>
      Promise.all(names.map((name) => session.evaluate(`${name},d`)));
    const runTo = async (offset: number) => {
      const breakpoints = [{ instructionReference: hex32(entry + offset) }];
      await session.request('setInstructionBreakpoints', { breakpoints });
      assert.equal((await session.continue()).pc, entry + offset);
    };

    before(async () => {
      const program = await buildProgram('values/dead-registers.c');
      entry = (await symbolsOf(program.elf)).get('dead_registers');
      session = await stub.attach(program);
    });

    it('are unavailable at a breakpoint, and until they are overwritten', async () => {
      await runTo(R5_DEAD);
      assert.deepEqual(await show('$r5', '$r6'), [DROPPED, '2']);
      await session.stepInstruction();
      assert.deepEqual(await show('$r5', '$r7'), [DROPPED, '70']);
      await session.stepInstruction();
      assert.deepEqual(await show('$r5'), ['3']);
    });

    it('stay unavailable after a step that is refused', async () => {
      await runTo(R5_DEAD);
      const [link] = await show('*(unsigned *)($r1 + 20)');
      await session.inspect('*(unsigned *)($r1 + 20) = 0', 0, { context: 'repl' });
      const stop = await session.stepOut();
      assert.deepEqual([stop.reason, stop.pc], ['pause', entry + R5_DEAD]);
      assert.deepEqual(await show('$r5'), [DROPPED]);
      await session.inspect(`*(unsigned *)($r1 + 20) = ${link}`, 0, { context: 'repl' });
    });

    it('do not mislead the stack, and can be set', async () => {
      await runTo(R5_DEAD);
      assert.deepEqual(await show('$r0'), [DROPPED]);
      assert.equal((await session.stack())[1].name, 'main');
      await session.inspect('$r5 = 8', 0, { context: 'repl' });
      assert.deepEqual(await show('$r5'), ['8']);
    });

    it('are exact after single steps', async () => {
      await runTo(SETS_R5);
      await session.stepInstruction();
      await session.stepInstruction();
      assert.deepEqual(await show('$r5'), ['1']);
    });

    it('are exact where the game resumed after they were written', async () => {
      await runTo(R5_DEAD + 4);
      await runTo(R7_DEAD);
      assert.deepEqual(await show('$r7'), ['70']);
      await runTo(R7_DEAD);
      assert.deepEqual(await show('$r7'), [DROPPED]);
    });

    it('include those of a call that the JIT follows', async () => {
      await runTo(R7_DEAD);
      await runTo(AFTER_CALL);
      assert.deepEqual(await show('$r3', '$r9'), [DROPPED, DROPPED]);
    });
  });
});
