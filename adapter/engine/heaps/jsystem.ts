import { vtableClass } from '../../../symbols/demangle';
import {
  blocksIn,
  globalWord,
  type Heap,
  type HeapKind,
  markedList,
  MAX_HEAPS,
  twoEnded,
  wordsAt,
} from './heap';

const USED = 0x484d;
/** In words. From `children` on, Super Mario Sunshine has each one word sooner. */
const AT = { start: 12, end: 13, children: 16, link: 19, marks: 28, free: 30, used: 32 };
const NEXT_LINK = 3;

/** `JKRHeap` and its kinds, which only their vtables tell apart. */
export const jsystemHeaps: HeapKind = async (game) => {
  const { memory, images } = game;
  const heaps: Heap[] = [];
  const seen = new Set<number>();
  const visit = async (address: number, parent?: Heap): Promise<void> => {
    if (seen.size >= MAX_HEAPS || seen.size === seen.add(address).size) return;
    const all = await wordsAt(memory, address, AT.used + 2);
    const [vtable = 0, start = 0, end = 0] = [all[0], all[AT.start], all[AT.end]];
    const words = all[AT.link] === address ? all : [0, ...all];
    const kind = vtableClass(images.symbolAt(vtable)?.symbol.name ?? '') ?? 'JKRHeap';
    if (words[AT.link] !== address || start >= end) return;
    const range = { start, end };
    const walks = /Solid/.test(kind)
      ? twoEnded(range, words[AT.marks], words[AT.marks + 1])
      : /Exp|^JKRHeap$/.test(kind)
        ? {
            free: () => blocksIn(memory, range, markedList(words.slice(AT.free))),
            used: () => blocksIn(memory, range, markedList(words.slice(AT.used), USED)),
          }
        : { free: () => [], used: () => [{ ...range, isMany: true }] };
    const heap = { kind, address, parent, ...range, ...walks };
    heaps.push(heap);
    for (let link = words[AT.children] ?? 0, count = 0; link !== 0 && count < MAX_HEAPS; count++) {
      const fields = await wordsAt(memory, link, NEXT_LINK + 1);
      await visit(fields[0] ?? 0, heap);
      link = fields[NEXT_LINK] ?? 0;
    }
  };
  await visit(await globalWord(game, 'JKRHeap::sRootHeap'));
  return heaps;
};
