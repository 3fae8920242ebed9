// How much Live Watch slows a game that Dolphin runs as fast as it can.
import { setTimeout as delay } from 'node:timers/promises';
import { startDolphin } from '../../../test/support/dolphin';
import { type Session, startAdapter } from '../../../test/support/session';
import { buildProgram, writeSource } from '../../../test/support/toolchain';
import { type Measurement, median, timeMs } from '../case';

const VALUES = 100;
const PERIOD_MS = 100;
const POLLS_PER_WINDOW = 3;
const WINDOW_PAIRS = 75;
/** V8 compiles the adapter's hot code meanwhile, on other threads. */
const WARM_UP_WINDOWS = 20;

/** Each watched value lies in a memory block of its own, which is the worst case. */
const GAME = `
struct Actor { float x, y, z; int health; char rest[1008]; } actors[${VALUES}];
volatile unsigned frames;
int main(void) {
  for (;; frames++)
    for (int i = 0; i < ${VALUES}; i++) actors[i].x += 1, actors[i].health++;
}`;

export default async function liveWatch(): Promise<Measurement[]> {
  const { elf } = await buildProgram(await writeSource('live-watch.c', GAME));
  const dolphin = await startDolphin(elf, { unthrottled: true });
  const session = startAdapter();
  session.afterClose = dolphin.stop;
  try {
    await session.begin('attach', { program: elf, target: dolphin.address });
    const rows = Array.from({ length: VALUES }, (_, n) => ({ expression: `actors[${n}].health` }));
    const refreshes: number[] = [];
    const refresh = async () =>
      refreshes.push(await timeMs(() => session.request('antumbra/liveValues', { rows })));
    for (let n = 0; n < WARM_UP_WINDOWS; n++) await speed(session, refresh);
    // Windows with and without alternate, so that a drift in the machine's speed cancels out.
    const slowdowns = [];
    for (let pair = 0; pair < WINDOW_PAIRS; pair++) {
      const alone = await speed(session);
      slowdowns.push(100 * (1 - (await speed(session, refresh)) / alone));
    }
    return [
      {
        work: `Live Watch, ${VALUES} values at 10 Hz: the game slows by`,
        value: median(slowdowns),
        unit: '%',
        atMost: 3,
      },
      { work: `Live Watch, one refresh of ${VALUES} values`, value: median(refreshes), unit: 'ms' },
    ];
  } finally {
    await session.close();
  }
}

/** Frames a millisecond. */
async function speed(session: Session, poll?: () => Promise<unknown>): Promise<number> {
  const sample = async () => {
    const { result } = await session.request('evaluate', { expression: 'frames' });
    return { frames: Number(result), at: performance.now() };
  };
  const first = await sample();
  for (let n = 0; n < POLLS_PER_WINDOW; n++) await Promise.all([delay(PERIOD_MS), poll?.()]);
  const last = await sample();
  return (last.frames - first.frames) / (last.at - first.at);
}
