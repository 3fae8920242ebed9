import { holds, type AddressRange } from '../../../symbols/model';
import { type GameState, isPointer, type Memory } from '../game/game-state';
import { hex32, wordOf } from '../game/words';

/** A walk this long reads ahead, since blocks mostly follow one another. */
const LONG_WALK = 8;
const READ_AHEAD = 0x4000;
export const MAX_HEAPS = 512;

/** The memory that one allocator hands out. Its walks throw `BrokenLink`. */
export interface Heap extends AddressRange {
  /** `JKRExpHeap`. */
  readonly kind: string;
  /** Of its header. */
  readonly address: number;
  readonly name?: string;
  readonly parent?: Heap;
  /** Where `start` to `end` is not all its own. Zero where only its blocks tell. */
  readonly size?: number;
  free(): AsyncIterable<Block> | Iterable<Block>;
  used(): AsyncIterable<Block> | Iterable<Block>;
}

/** Without its header. */
export interface Block extends AddressRange {
  /** It stands for any number of objects, in a heap that keeps no record of each. */
  readonly isMany?: boolean;
}

/** Finds the heaps of one allocator, each before those inside it. */
export type HeapKind = (game: GameState) => Promise<Heap[]>;

export class BrokenLink extends Error {
  constructor(
    readonly address: number,
    what: string,
  ) {
    super(`The block at ${hex32(address)} ${what}.`);
  }
}

export function heapTitle({ name, kind, address }: Heap): string {
  return `${name ?? kind} ${hex32(address)}`;
}

/** By its name in C++, whichever compiler has mangled it. */
export function globalAddresses({ images }: GameState, name: string): number[] {
  const symbols = images.main.program?.symbols.find(`::${name}`) ?? [];
  return symbols.flatMap(({ kind, address }) => (kind === 'function' ? [] : address));
}

export async function globalWord(game: GameState, name: string): Promise<number> {
  return (await wordsAt(game.memory, globalAddresses(game, name)[0] ?? 0, 1))[0] ?? 0;
}

/** Empty where they cannot be read. */
export async function wordsAt(memory: Memory, address: number, count: number): Promise<number[]> {
  const bytes = isPointer(memory, address) ? await memory.read(address, 4 * count) : undefined;
  return bytes
    ? Array.from({ length: count }, (_, index) => wordOf(bytes.subarray(4 * index)))
    : [];
}

export function readAhead(memory: Memory, address: number, steps: number): void {
  if (steps > LONG_WALK) memory.anticipate(address - (address % READ_AHEAD), READ_AHEAD);
}

/** A list of blocks with headers of four words, linked both ways. */
export interface BlockList {
  readonly first: number;
  /** Undefined where the heap does not keep it. */
  readonly last?: number;
  /** Which words of a header link back and on. */
  readonly links: readonly [previous: number, next: number];
  /** Undefined for a header that is not one of this list's. */
  blockOf(address: number, header: readonly number[]): Block | undefined;
}

/** Each block must lead back to the one before, which also rules out a cycle. */
export async function* blocksIn(
  memory: Memory,
  heap: AddressRange,
  list: BlockList,
): AsyncIterable<Block> {
  let previous = 0;
  for (let at = list.first, steps = 0; at !== 0; steps++) {
    if (!holds(heap, at) || at % 4 !== 0)
      throw new BrokenLink(previous || at, `leads to ${hex32(at)}, outside the heap`);
    readAhead(memory, at, steps);
    const header = await wordsAt(memory, at, 4);
    const block = list.blockOf(at, header);
    if (!block || block.end > heap.end || block.end < block.start)
      throw new BrokenLink(at, 'has a header that is overwritten');
    if (header[list.links[0]] !== previous)
      throw new BrokenLink(at, `does not lead back to ${hex32(previous)}`);
    yield block;
    [previous, at] = [at, header[list.links[1]] ?? 0];
  }
  if (previous !== (list.last ?? previous))
    throw new BrokenLink(previous, 'ends its list too soon');
}

/** JSystem's and the Wii SDK's: a mark, the size, and the links. */
export function markedList([first = 0, last]: readonly number[], mark?: number): BlockList {
  return {
    first,
    last,
    links: [2, 3],
    blockOf: (at, [head = 0, size = 0]) =>
      head >>> 16 === (mark ?? head >>> 16)
        ? { start: at + 0x10, end: at + 0x10 + size }
        : undefined,
  };
}

/** One that hands out memory from both ends, with all that is free between two marks. */
export function twoEnded(
  { start, end }: AddressRange,
  low = 0,
  high = 0,
): Pick<Heap, 'free' | 'used'> {
  const checked = (blocks: Block[]): Block[] => {
    if (start <= low && low <= high && high <= end)
      return blocks.filter((each) => each.end > each.start);
    throw new BrokenLink(low, 'lies outside the heap');
  };
  return {
    free: () => checked([{ start: low, end: high }]),
    used: () =>
      checked([
        { start, end: low, isMany: true },
        { start: high, end, isMany: true },
      ]),
  };
}
