// What a launch's `mmu` costs a game that Dolphin runs as fast as it can.
import { setTimeout as delay } from 'node:timers/promises';
import { connectTarget } from '../../../gdb-proxy/connect';
import { openElf } from '../../../symbols/elf';
import { startDolphin } from '../../../test/support/dolphin';
import { buildProgram, writeSource } from '../../../test/support/toolchain';
import { type Measurement, median } from '../case';

const RUNS = 5;
const WINDOW_MS = 1500;

/** Little but loads, stores and calls through pointers, which are what the MMU makes dearer. */
const GAME = `
struct Actor { struct Actor *next; void (*think)(struct Actor *); float x, speed; int age; };
struct Actor actors[500];
volatile unsigned frames;
void walk(struct Actor *actor) { actor->x += actor->speed; actor->age++; }
int main(void) {
  for (int i = 0; i < 500; i++) actors[i] = (struct Actor){i ? &actors[i - 1] : 0, walk, 0, 1, 0};
  for (;; frames++)
    for (struct Actor *actor = &actors[499]; actor; actor = actor->next) actor->think(actor);
}`;

export default async function mmu(): Promise<Measurement[]> {
  const { elf } = await buildProgram(await writeSource('mmu.c', GAME), { optimize: '2' });
  const slowdowns = [];
  for (let run = 0; run < RUNS; run++) {
    const without = await speed(elf, 'False');
    slowdowns.push(100 * (1 - (await speed(elf, 'True')) / without));
  }
  return [{ work: 'With the MMU on, the game slows by', value: median(slowdowns), unit: '%' }];
}

/** Frames a millisecond. */
async function speed(elf: string, mmu: string): Promise<number> {
  const frames = openElf(elf).symbols.find(({ name }) => name === 'frames')?.value ?? 0;
  const settings = { 'Dolphin.Core.MMU': mmu };
  const dolphin = await startDolphin(elf, { unthrottled: true, settings });
  const target = await connectTarget({ address: dolphin.address });
  try {
    const sample = async () => {
      await delay(WINDOW_MS);
      const bytes = Buffer.from((await target.readMemory(frames, 4)) ?? []);
      return { count: bytes.readUInt32BE(), at: performance.now() };
    };
    await target.halt();
    target.resume().catch(() => undefined);
    const [first, last] = [await sample(), await sample()];
    return (last.count - first.count) / (last.at - first.at);
  } finally {
    target.close();
    await dolphin.stop();
  }
}
