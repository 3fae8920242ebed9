// The Wii SDK's MEM library, and EGG's heaps around it.

import { cachedBanks } from '../../../gdb-proxy/common/ranges';
import { vtableClass } from '../../../symbols/demangle';
import { wordsWhere } from '../code/code-reader';
import type { GameState, Memory } from '../game/game-state';
import {
  blocksIn,
  globalAddresses,
  globalWord,
  type Heap,
  type HeapKind,
  markedList,
  MAX_HEAPS,
  twoEnded,
  wordsAt,
} from './heap';

const [EXPANDED, FRAME] = [0x45585048, 0x46524d48];
const [FREE, USED] = [0x4652, 0x5544];
/** In words. */
const AT = { next: 2, children: 3, start: 6, end: 7, own: 15 };
const EGG = { head: 4, next: 9, name: 13 };
const HEADER_WORDS = AT.own + 4;
const LONGEST_NAME = 40;

export const memHeaps: HeapKind = async (game) => {
  const names = await eggHeaps(game);
  const lists = await Promise.all(
    globalAddresses(game, 'sRootList').map((at) => game.memory.readWord(at)),
  );
  return heapsFrom(game.memory, [...lists.map((first) => first ?? 0), ...names.keys()], names);
};

/** For a game whose symbols name no list of them. It reads all of RAM. */
export const scannedMemHeaps: HeapKind = async ({ memory, abilities }) => {
  const found: number[] = [];
  for (const { start, end } of cachedBanks(abilities.readable)) {
    const bytes = await memory.read(start, end - start);
    found.push(
      ...wordsWhere(bytes, start, (word) => word === EXPANDED || word === FRAME).slice(
        0,
        4 * MAX_HEAPS,
      ),
    );
  }
  return heapsFrom(memory, found, new Map());
};

async function heapsFrom(
  memory: Memory,
  firsts: number[],
  names: Map<number, string>,
): Promise<Heap[]> {
  const heaps = new Map<number, Heap>();
  const visit = async (address: number, parent?: Heap): Promise<void> => {
    while (!heaps.has(address) && heaps.size < MAX_HEAPS) {
      const words = await wordsAt(memory, address, HEADER_WORDS);
      const [magic, start = 0, end = 0] = [words[0], words[AT.start], words[AT.end]];
      const isSound =
        start > address &&
        start - address < 0x100 &&
        memory.readableLength(start, end - start) === end - start;
      if ((magic !== EXPANDED && magic !== FRAME) || !isSound) return;
      const range = { start, end };
      const walks =
        magic === FRAME
          ? twoEnded(range, words[AT.own], words[AT.own + 1])
          : {
              free: () => blocksIn(memory, range, markedList(words.slice(AT.own), FREE)),
              used: () => blocksIn(memory, range, markedList(words.slice(AT.own + 2), USED)),
            };
      const kind = magic === FRAME ? 'MEM frame heap' : 'MEM expanded heap';
      const heap = { kind, address, parent, name: names.get(address), ...range, ...walks };
      heaps.set(address, heap);
      await visit(words[AT.children] ?? 0, heap);
      address = words[AT.next] ?? 0;
    }
  };
  // A heap lies after the header of the one that it is in.
  for (const first of firsts.toSorted((a, b) => a - b)) await visit(first);
  return [...heaps.values()];
}

/** What each is called, by the MEM heap in it. Only Mario Kart Wii gives them names. */
async function eggHeaps(game: GameState): Promise<Map<number, string>> {
  const { memory, images } = game;
  const names = new Map<number, string>();
  let address = await globalWord(game, 'EGG::Heap::sHeapList');
  const hasNames = address !== 0 && ((await memory.readWord(0x80000000)) ?? 0) >>> 8 === 0x524d43;
  for (let count = 0; address !== 0 && count < MAX_HEAPS; count++) {
    const words = await wordsAt(memory, address, EGG.name + 1);
    const text = hasNames ? await memory.read(words[EGG.name] ?? 0, LONGEST_NAME) : undefined;
    const own = /^([ -~]+)\0/.exec(Buffer.from(text ?? []).toString('latin1'))?.[1];
    names.set(
      words[EGG.head] ?? 0,
      own ?? vtableClass(images.symbolAt(words[0] ?? 0)?.symbol.name ?? '') ?? 'EGG::Heap',
    );
    address = words[EGG.next] ?? 0;
  }
  return names;
}
