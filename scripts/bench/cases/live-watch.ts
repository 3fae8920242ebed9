// How much Live Watch slows a game that Dolphin runs as fast as it can.
import { onRunningGame, speedOf } from '../speed';
import { buildProgram, writeSource } from '../../../test/support/toolchain';
import { type Measurement, median, timeMs } from '../case';

const VALUES = 100;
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
  return onRunningGame(elf, { unthrottled: true }, async (session) => {
    const rows = Array.from({ length: VALUES }, (_, n) => ({ expression: `actors[${n}].health` }));
    const refreshes: number[] = [];
    const refresh = async () =>
      refreshes.push(await timeMs(() => session.request('antumbra/liveValues', { rows })));
    for (let n = 0; n < WARM_UP_WINDOWS; n++) await speedOf(session, refresh);
    // Windows with and without alternate, so that a drift in the machine's speed cancels out.
    const slowdowns = [];
    for (let pair = 0; pair < WINDOW_PAIRS; pair++) {
      const alone = await speedOf(session);
      slowdowns.push(100 * (1 - (await speedOf(session, refresh)) / alone));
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
  });
}
