import { startBridge } from '../../../test/support/bridge';
import { startDolphin } from '../../../test/support/dolphin';
import { openGdb } from '../../../test/support/gdb';
import { buildProgram } from '../../../test/support/toolchain';
import { type BenchCase, timeMs } from '../case';

/** Once round the program's loop, into both of its calls and out again. */
const STEPS = 12;

async function meanStepMs(elf: string, bridged: boolean): Promise<number> {
  // Straight to Dolphin, gdb steps correctly only on the interpreter.
  const dolphin = await startDolphin(elf, {
    transport: 'tcp',
    core: bridged ? 'jit' : 'interpreter',
  });
  const gdb = openGdb(elf);
  let bridge;
  try {
    if (bridged) bridge = await startBridge(dolphin.address, '--program', elf);
    await gdb.run(`-target-select remote ${bridge?.address ?? dolphin.address}`);
    await gdb.runTo('basic.c', 'call');
    const total = await timeMs(async () => {
      for (let step = 0; step < STEPS; step++) await gdb.stepIn();
    });
    return total / STEPS;
  } finally {
    await gdb.close();
    await bridge?.stop();
    await dolphin.stop();
  }
}

const bridge: BenchCase = async () => {
  const { elf } = await buildProgram('basic.c');
  const straight = await meanStepMs(elf, false);
  const value = await meanStepMs(elf, true);
  return [
    {
      work: "gdb's step through the bridge",
      value,
      unit: 'ms',
      atMost: straight / 20,
      peer: straight,
    },
  ];
};

export default bridge;
