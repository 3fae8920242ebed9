// From starting the adapter to the stack, on a Wii state that the real Dolphin has written.
import { smallAttachMs } from '../beside-gdb/work';
import { buildCrashingGame, inDump, saveState } from '../../../test/support/dumps';
import { type Measurement, median } from '../case';
import { peakMemoryMb } from '../peak-memory';

/** Zeros would flatter us. */
const FILLED = 48 << 20;

export default async function openState(): Promise<Measurement[]> {
  const { elf } = await buildCrashingGame([`-DFILLED=${FILLED}`], true);
  const state = await saveState(elf);
  const runs = [];
  while (runs.length < 3) {
    const start = performance.now();
    await inDump(elf, state, async (session) => {
      await session.stack();
      runs.push([performance.now() - start, peakMemoryMb(session.adapter.process.pid)]);
    });
  }
  return [
    {
      work: 'A Wii save state opens to its stack',
      value: median(runs.map(([time]) => time)),
      unit: 'ms',
      atMost: 5 * (await smallAttachMs()),
    },
    {
      work: 'Its memory',
      value: median(runs.map(([, memory]) => memory)),
      unit: 'MB',
      atMost: 400,
    },
  ];
}
