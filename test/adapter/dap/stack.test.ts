import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { hex32 } from '../../../adapter/engine/game/words';
import { buildGame } from '../../support/game';
import { startGdb } from '../../support/gdb';
import { temporaryFolder } from '../../support/processes';
import { type Session } from '../../support/session';
import { forEachStub, onDolphin } from '../../support/stubs';
import { buildProgram, runTool, symbolsOf } from '../../support/toolchain';
import { buildShapes } from '../engine/stack/shapes';

const SOURCE = 'machine/stacks.c';

/** As in a CodeWarrior build, the code and the back chain are then all there is. */
async function withoutFrameRules(): Promise<string> {
  const elf = join(temporaryFolder(), 'stacks.elf');
  await runTool('objcopy', [
    '-R',
    '.debug_frame',
    '-R',
    '.eh_frame',
    (await buildProgram(SOURCE)).elf,
    elf,
  ]);
  return elf;
}

describe('the call stack', () => {
  forEachStub((stub) => {
    let session: Session;
    const page = (startFrame: number, levels: number) =>
      session.request('stackTrace', { threadId: session.threadId, startFrame, levels });

    before(async () => {
      session = await stub.attach({ elf: await withoutFrameRules() });
      await session.runTo(SOURCE, 'turn');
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
      assert.equal((await session.locals(last.stackFrames[1])).depth, '400');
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
    it('goes through a module that has no symbols, and names it by its id', async () => {
      const modules = [{ name: 'guest', id: 42, sources: ['machine/guest.c'] }];
      const game = await buildGame('machine/host.c', { modules });
      const elf = join(temporaryFolder(), 'alone.elf');
      copyFileSync(game.elf, elf);
      const session = await stub.attach({ elf });
      await session.runTo('machine/host.c', 'called');
      const [, guest, ...rest] = await session.stack();
      assert.match(guest.name, /^module 42 \.text\+0x[0-9a-f]+$/);
      assert.equal(rest.at(-1).name, 'main');
      assert.equal((await session.locals(rest.at(-1))).kept, '1234');
    });

    it('follows a prologue that a mod has patched', async () => {
      const elf = await withoutFrameRules();
      const symbols = await symbolsOf(elf);
      const session = await stub.attach({ elf });
      const memoryReference = hex32(symbols.get('dive'));
      // The function now makes a frame of another size, and never returns.
      const data = Buffer.from('9421ff00' + '48000000', 'hex').toString('base64');
      await session.request('writeMemory', { memoryReference, data });
      const breakpoints = [{ instructionReference: memoryReference, offset: 4 }];
      await session.request('setInstructionBreakpoints', { breakpoints });
      await session.continue();
      assert.equal((await session.frame(1)).name, 'main');
      assert.equal(
        await session.evaluate('(unsigned)$r1', 1),
        await session.evaluate('(unsigned)$r1 + 256'),
      );
    });

    it('costs one round trip for ten large frames, and none at the next stop', async () => {
      const elf = await withoutFrameRules();
      const session = await stub.attach(
        { elf },
        {
          overLink: true,
          config: { stopOnEntry: false },
          configure: (each) => each.setBreakpoints(SOURCE, 'roomy'),
        },
      );
      const costOfStack = async () => {
        await session.stoppedEvent();
        return session.link.countRoundTrips(async () =>
          assert.equal((await session.stack()).length, 10),
        );
      };
      assert.equal(await costOfStack(), 1);
      await session.request('stepIn', { threadId: 1, granularity: 'instruction' });
      assert.equal(await costOfStack(), 0);
    });

    it('shows tail calls into a function with no debug info, and into a part of one', async () => {
      const session = await stub.attach(await buildProgram('stack/tail-calls.c', { optimize: 2 }));
      const names = async () => (await session.stack()).map(({ name }) => name);
      await session.setFunctionBreakpoints('wipe');
      await session.continue();
      await session.setFunctionBreakpoints('memset');
      await session.continue();
      assert.deepEqual(await names(), ['memset', 'wipe', 'main']);
      await session.setFunctionBreakpoints();
      await session.runTo('stack/tail-calls.c', 'rare');
      assert.deepEqual((await names()).slice(-2), ['jumps', 'main']);
    });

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
