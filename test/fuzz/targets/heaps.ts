import { heapsOf, summarise } from '../../../adapter/engine/heaps';
import { Places } from '../../../adapter/engine/places/place';
import { fileGame } from '../../adapter/engine/values/file-game';
import { memoryOf, RAM } from '../../support/flat-memory';
import { buildHeaps } from '../../support/memory';
import type { FuzzTarget } from '../target';

const AREA = RAM + 0x80000;
const words = (values: Record<number, number>): Buffer => {
  const bytes = Buffer.alloc(0x200);
  for (const [index, value] of Object.entries(values))
    bytes.writeUInt32BE(value, 4 * Number(index));
  return bytes;
};
const [BLOCK, END] = [AREA + 0x100, AREA + 0x200];
let prepared;

/** The input is memory at which every allocator's root points. */
export default {
  async seeds() {
    await buildHeaps();
    return [
      words({
        12: BLOCK,
        13: END,
        16: AREA + 76,
        19: AREA,
        32: BLOCK,
        33: BLOCK,
        64: 0x484d0000,
        65: 32,
      }),
      words({
        0: 0x45585048,
        6: AREA + 0x50,
        7: END,
        17: BLOCK,
        18: BLOCK,
        64: 0x55440000,
        65: 32,
      }),
      words({ 0: 0x200, 1: BLOCK, 66: 0x40 }),
      words({ 1: 0x101, 65: 0x101 }),
    ];
  },
  dictionary: [AREA, BLOCK, END, 0x46524d48].map((word) => words({ 0: word }).subarray(0, 4)),
  async run(input) {
    const { game } = await (prepared ??= buildHeaps().then(({ elf }) => fileGame(elf)));
    const ram = Buffer.alloc(0x90000);
    ram.set(input.subarray(0, 0x10000), AREA - RAM);
    const put = (name: string, value: number, offset = 0) =>
      ram.writeUInt32BE(value, game.images.addressOf(name) - RAM + offset);
    for (const name of [
      '_ZN7JKRHeap9sRootHeapE',
      'sRootList',
      'HeapArray',
      'ArenaStart',
      '__malloc_sbrk_base',
    ])
      put(name, AREA);
    put('NumHeaps', 1);
    put('ArenaEnd', END);
    put('__malloc_av_', BLOCK, 8);
    const context = { game: { ...game, memory: memoryOf(ram) } };
    for (const heap of await heapsOf(context.game)) await summarise(heap, context);
    await new Places(context, []).at(BLOCK + 0x14);
  },
} satisfies FuzzTarget;
