// Attach to the first stop on a source breakpoint, in CodeWarrior trees the size of a whole game.
import { smallAttachMs } from '../beside-gdb/work';
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { startDolphin } from '../../../test/support/dolphin';
import { startAdapter } from '../../../test/support/session';
import { type Measurement, median, timeMs } from '../case';
import { type GameTree, gameTree } from '../game-tree/tree';
import { peakMemoryMb } from '../peak-memory';

const RUNS = 3;
const LARGER = 10;

/** From starting the adapter until it has shown the stack and the locals. */
async function attachOnce(tree: GameTree): Promise<{ ms: number; mb: number }> {
  const dolphin = await startDolphin(tree.elf);
  const session = startAdapter();
  try {
    const ms = await timeMs(async () => {
      const config = { program: tree.elf, cwd: tree.root, target: dolphin.address };
      await session.begin('attach', config, () => session.setBreakpoints(tree.source, tree.line));
      assert.equal((await session.stopped()).line, tree.line);
      assert.ok((await session.stack()).filter(({ source }) => source).length >= 10);
      assert.ok('this' in (await session.locals()));
    });
    return { ms, mb: peakMemoryMb(session.adapter.process.pid) };
  } finally {
    await session.close();
    await dolphin.stop();
  }
}

async function measure(tree: GameTree): Promise<{ ms: number; mb: number }> {
  const runs = [];
  while (runs.length < RUNS) runs.push(await attachOnce(tree));
  return { ms: median(runs.map(({ ms }) => ms)), mb: median(runs.map(({ mb }) => mb)) };
}

export default async function (): Promise<Measurement[]> {
  const game = await measure(await gameTree());
  // 7 GB, so it is not kept.
  const tree = await gameTree(LARGER);
  const larger = await measure(tree).finally(() => rmSync(tree.root, { recursive: true }));
  const note = '2,608 objects, 757 RELs, 110,000 symbols, 320 MB of DWARF 1';
  return [
    {
      work: 'Attach to first stop, game-sized build',
      value: game.ms,
      unit: 'ms',
      atMost: 4 * (await smallAttachMs()),
      note,
    },
    { work: 'Its peak memory', value: game.mb, unit: 'MB', atMost: 300 },
    {
      work: 'Attach to first stop, ten times the size',
      value: larger.ms,
      unit: 'ms',
      atMost: game.ms * LARGER,
    },
    { work: 'Its peak memory', value: larger.mb, unit: 'MB', atMost: game.mb * LARGER },
  ];
}
