import { isPointer } from '../game/game-state';
import { type Block, type HeapKind, blocksIn, globalWord, wordsAt } from './heap';

const CELL_HEADER = 0x20;
/** In a debug build it has three more words. */
const [DESCRIPTOR, DEBUG_DESCRIPTOR] = [0xc, 0x18];
const MOST = 64;

/** The SDK's `OSAlloc`, whose heaps share one arena. */
export const osHeaps: HeapKind = async (game) => {
  const { memory } = game;
  const names = ['HeapArray', 'NumHeaps', 'ArenaStart', 'ArenaEnd'];
  const [array = 0, count = 0, start = 0, end = 0] = await Promise.all(
    names.map((name) => globalWord(game, name)),
  );
  if (!isPointer(memory, array) || count > MOST) return [];
  const stride = start - array >= DESCRIPTOR * count + CELL_HEADER ? DEBUG_DESCRIPTOR : DESCRIPTOR;
  const cells = (first = 0): AsyncIterable<Block> =>
    blocksIn(
      memory,
      { start, end },
      {
        first,
        links: [0, 1],
        blockOf: (at, [, , size = 0]) =>
          size % CELL_HEADER === 0 ? { start: at + CELL_HEADER, end: at + size } : undefined,
      },
    );
  const heaps = Array.from({ length: count }, async (_, index) => {
    const address = array + index * stride;
    const [size = -1, free, used] = await wordsAt(memory, address, 3);
    const heap = { kind: 'OSAlloc', name: `OSAlloc heap ${index}`, address, start, end, size };
    return (size | 0) < 0 ? [] : { ...heap, free: () => cells(free), used: () => cells(used) };
  });
  return (await Promise.all(heaps)).flat();
};
