import assert from 'node:assert/strict';
import { connectTarget } from '../../gdb-proxy/connect';
import type { Target } from '../../gdb-proxy/target';
import { type Dolphin, type DolphinOptions, startDolphin } from '../support/dolphin';
import { buildProgram } from '../support/toolchain';
import type { MockServer } from './mock-stub';
import { type Differences, serveAsUmbraFork } from './umbra-fork';

describe('what the probes find out about Dolphin', () => {
  let dolphin: Dolphin;
  let fork: MockServer | undefined;
  let target: Target;

  async function attach(options: DolphinOptions & { wii?: boolean }, differences?: Differences) {
    const { elf } = await buildProgram('basic.c', { wii: options.wii });
    dolphin = await startDolphin(elf, options);
    fork = differences && (await serveAsUmbraFork(dolphin.address, differences));
    target = await connectTarget({ address: (fork ?? dolphin).address });
    await target.halt();
    return target.abilities;
  }
  afterEach(async () => {
    target.close();
    await fork?.close();
    await dolphin.stop();
  });

  it('is that the cached interpreter has watchpoints, and keeps every register', async () => {
    const { watchpoints, dropsDeadRegisters } = await attach({ core: 'cached' });
    assert.deepEqual([watchpoints, dropsDeadRegisters], [true, false]);
  });

  it('is that an interpreter has no watchpoints, even one that steps off breakpoints', async () => {
    const abilities = await attach({ core: 'interpreter' }, { stepsOffBreakpoints: true });
    assert.deepEqual([abilities.watchpoints, abilities.dropsDeadRegisters], [false, false]);
    assert.match(abilities.whyLimited, /Choose the JIT/);
  });

  for (const [options, expected] of [
    [{ mmu: true }, undefined],
    [{ mmu: false }, 'ignored'],
    [{ mmu: true, core: 'interpreter' }, undefined],
    [{ mmu: true, wii: true }, 'unknown'],
  ] as const) {
    it(`is that bad accesses are ${expected ?? 'faults'} with ${JSON.stringify(options)}`, async () => {
      assert.equal((await attach(options)).badAccesses, expected);
      assert.equal(await target.readSpecialRegister('dar'), 0);
    });
  }

  it('is the same in mid-game with an interrupt due, and the game is left as it was', async () => {
    const abilities = await attach({ mmu: true }, { interruptIsDue: true });
    assert.deepEqual([abilities.watchpoints, abilities.breakpointSlots], [true, Infinity]);
    assert.equal(abilities.badAccesses, undefined);
    const { pc, msr } = await target.readRegisters();
    assert.deepEqual([pc, msr & 0x8000], [0x80003100, 0x8000]);
  });
});
