// newlib's `malloc`. A chunk starts with the size of the one before, its own size, and if it is
// free its links. A size's lowest bit says that the chunk before is in use.

import { isPointer } from '../game/game-state';
import { hex32 } from '../game/words';
import { type Block, BrokenLink, globalWord, type HeapKind, readAhead, wordsAt } from './heap';

const BINS = 128;
const HEADER = 8;
const SMALLEST_CHUNK = 16;
/** Where libogc's heap goes on once MEM1 is full, if no symbol says so. */
const MEM2_STARTS = [0x90002000, 0x90000800];

const sizeIn = (word = 0): number => word - (word % 4);

export const newlibHeaps: HeapKind = async (game) => {
  const { memory, images } = game;
  const address = images.addressOf('__malloc_av_') ?? 0;
  const [bins, base] = await Promise.all([
    wordsAt(memory, address, 2 * BINS + 2),
    globalWord(game, '__malloc_sbrk_base'),
  ]);
  const [, , top = 0] = bins;
  const [, topSize] = await wordsAt(memory, top, 2);
  if (!isPointer(memory, base) || topSize === undefined) return [];
  const [start, end] = [base + (-base & 7), top + sizeIn(topSize)];
  const hasMoved = start >>> 28 !== top >>> 28;

  async function* free(): AsyncIterable<Block> {
    for (let bin = 1; bin < BINS; bin++) {
      const head = address + 8 * bin;
      for (let [previous, at] = [head, bins[2 * bin + 2] ?? 0]; at !== head;) {
        const [, size, next = 0, back] = await wordsAt(memory, at, 4);
        if (size === undefined)
          throw new BrokenLink(previous, `leads to ${hex32(at)}, outside the heap`);
        if (back !== previous) throw new BrokenLink(at, `does not lead back to ${hex32(previous)}`);
        yield { start: at + HEADER, end: at + sizeIn(size) };
        [previous, at] = [at, next];
      }
    }
    yield { start: top + HEADER, end };
  }

  async function* used(): AsyncIterable<Block> {
    for (let at = start, steps = 0; at !== top; steps++) {
      readAhead(memory, at, steps);
      const size = sizeIn((await wordsAt(memory, at, 2))[1]);
      // Two chunks of four bytes fence off the end of a stretch.
      if (size === 4 && hasMoved && at >>> 28 !== top >>> 28) {
        at = await secondStretch();
        continue;
      }
      const [, next] =
        size >= SMALLEST_CHUNK - HEADER && at + size <= top
          ? await wordsAt(memory, at + size, 2)
          : [];
      if (next === undefined) throw new BrokenLink(at, 'has a header that is overwritten');
      // One in use has the first word of the next as well.
      if (next & 1) yield { start: at + HEADER, end: at + size + 4 };
      at += size;
    }
  }

  async function secondStretch(): Promise<number> {
    for (const at of [images.addressOf('__Arena2Lo') ?? 0, ...MEM2_STARTS]) {
      const [, size = 0] = await wordsAt(memory, at, 2);
      if (at >>> 28 === top >>> 28 && size & 1 && at + sizeIn(size) <= end) return at;
    }
    return top;
  }

  return [{ kind: 'malloc', address, start, end, size: hasMoved ? 0 : undefined, free, used }];
};
