import assert from 'node:assert/strict';
import { join } from 'node:path';
import { hex32 } from '../../../adapter/engine/hex';
import { startGdb } from '../../support/gdb';
import { temporaryFolder } from '../../support/processes';
import type { Session } from '../../support/session';
import { forEachStub, onDolphin } from '../../support/stubs';
import { buildProgram, runTool } from '../../support/toolchain';
import { buildShapes } from '../engine/stack/shapes';

const SOURCE = 'machine/stacks.c';

describe('the call stack', () => {
  forEachStub((stub) => {
    let session: Session;
    const page = (startFrame: number, levels: number) =>
      session.request('stackTrace', { threadId: session.threadId, startFrame, levels });

    before(async () => {
      // Without call-frame information, the back chain is all there is.
      const elf = join(temporaryFolder(), 'stacks.elf');
      await runTool('objcopy', [
        '-R',
        '.debug_frame',
        '-R',
        '.eh_frame',
        (await buildProgram(SOURCE)).elf,
        elf,
      ]);
      session = await stub.attach({ elf });
      await session.runTo(SOURCE, { line: 'bottom', condition: 'depth == 1100' });
    });

    it('pages through deep recursion, down to main', async () => {
      const first = await page(0, 20);
      assert.deepEqual([first.stackFrames.length, first.totalFrames], [20, undefined]);
      const last = await page(399, 20);
      assert.deepEqual(
        last.stackFrames.map(({ name }) => name),
        ['dive', 'dive', 'main'],
      );
      assert.equal(last.totalFrames, 402);
      assert.equal((await session.locals(last.stackFrames[1])).depth, '1500');
    });

    it('ends at once where the chain loops or is smashed', async () => {
      const sp = Number(await session.evaluate('(unsigned)$r1', 3));
      const damage = [
        [sp, sp, 4],
        [sp, sp - 64, 4],
        [sp, 0x7e000000, 4],
        [sp + 4, 0x41414141, 3],
        [sp + 4, 0, 3],
      ];
      for (const [address, value, frames] of damage) {
        const memoryReference = hex32(address);
        const { data } = await session.request('readMemory', { memoryReference, count: 4 });
        const bad = Buffer.from(hex32(value).slice(2), 'hex').toString('base64');
        await session.request('writeMemory', { memoryReference, data: bad });
        assert.equal(
          (await session.stack()).length,
          frames,
          `${hex32(value)} at ${memoryReference}`,
        );
        await session.request('writeMemory', { memoryReference, data });
      }
    });
  });

  onDolphin((stub) => {
    it("is gdb's at every instruction of optimised code, inlined and tail calls included", async function () {
      this.timeout(180_000);
      const program = await buildShapes();
      const [session, gdb] = await Promise.all([stub.attach(program), startGdb(program.elf)]);
      try {
        await gdb.runTo('*shapes_O2');
        const { pc: entry } = (await gdb.stack())[0];
        await session.request('setInstructionBreakpoints', {
          breakpoints: [{ instructionReference: hex32(entry) }],
        });
        await session.continue();
        const differences = [];
        for (
          let theirs = await gdb.stack();
          theirs[0].name !== 'run_all';
          theirs = await gdb.stack()
        ) {
          const ours = await session.stack();
          const [a, b] = [
            ours.map(({ name, line }) => `${name}:${line}`).join(' '),
            theirs.map(({ name, line }) => `${name}:${line ?? 0}`).join(' '),
          ];
          if (a !== b) differences.push(`${hex32(theirs[0].pc)} ours ${a} gdb ${b}`);
          await Promise.all([session.stepInstruction(), gdb.stepInstruction()]);
        }
        assert.deepEqual(differences, []);
      } finally {
        await gdb.close();
      }
    });
  });
});
