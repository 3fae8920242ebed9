import { getOrAdd } from '../../../symbols/dwarf/lookup';
import { holds } from '../../../symbols/model';
import type { EvaluationContext } from '../values/context';
import type { GameState } from '../game/game-state';
import { classAt } from '../variables/dynamic-type';
import { type Block, BrokenLink, type Heap, type HeapKind, heapTitle } from './heap';
import { jsystemHeaps } from './jsystem';
import { memHeaps } from './mem';
import { newlibHeaps } from './newlib';
import { osHeaps } from './os-alloc';

/** A later kind's heaps may lie in an earlier one's blocks. */
const HEAP_KINDS: readonly HeapKind[] = [newlibHeaps, osHeaps, memHeaps, jsystemHeaps];

export async function heapsOf(game: GameState): Promise<Heap[]> {
  return (await Promise.all(HEAP_KINDS.map((kind) => kind(game)))).flat();
}

export interface FoundBlock {
  readonly heap: Heap;
  readonly block: Block;
  readonly isFree: boolean;
}

/**
 * The block around an address, in the innermost heap that has one.
 * @param mostFree With it, only that many free blocks are looked at, and no others.
 */
export async function blockAround(
  heaps: readonly Heap[],
  address: number,
  mostFree?: number,
): Promise<FoundBlock | undefined> {
  let steps = mostFree ?? Infinity;
  for (const heap of heaps.filter((each) => holds(each, address)).reverse()) {
    for (const isFree of mostFree ? [true] : [true, false]) {
      try {
        for await (const block of isFree ? heap.free() : heap.used()) {
          if (holds(block, address)) return { heap, block, isFree };
          if (--steps === 0) return undefined;
        }
      } catch (error) {
        if (!(error instanceof BrokenLink)) throw error;
      }
    }
  }
  return undefined;
}

export interface HeapSummary {
  readonly title: string;
  readonly kind: string;
  readonly address: number;
  /** The address of the heap that it is in. */
  readonly parent?: number;
  readonly size: number;
  readonly usedBytes: number;
  readonly usedBlocks: number;
  readonly freeBytes: number;
  readonly largestFree: number;
  /** The most bytes first. `first` is where one of them lies. */
  readonly classes: readonly { name: string; count: number; bytes: number; first: number }[];
  /** The figures then cover only what comes before it. */
  readonly broken?: { readonly address: number; readonly text: string };
}

export async function summarise(heap: Heap, context: EvaluationContext): Promise<HeapSummary> {
  const [free, used]: [Block[], Block[]] = [[], []];
  let broken: HeapSummary['broken'];
  for (const list of [used, free]) {
    try {
      for await (const block of list === free ? heap.free() : heap.used()) list.push(block);
    } catch (error) {
      if (!(error instanceof BrokenLink)) throw error;
      broken ??= { address: error.address, text: error.message };
    }
  }
  const classes = new Map<string, { name: string; count: number; bytes: number; first: number }>();
  for (const { start, end, isMany } of used) {
    const name = isMany ? undefined : (await classAt({ start, end }, context))?.name;
    const entry =
      name && getOrAdd(classes, name, () => ({ name, count: 0, bytes: 0, first: start }));
    if (entry) [entry.count, entry.bytes] = [entry.count + 1, entry.bytes + end - start];
  }
  const total = (blocks: Block[]): number =>
    blocks.reduce((sum, { start, end }) => sum + end - start, 0);
  const { kind, address, parent, size = heap.end - heap.start } = heap;
  return {
    title: heapTitle(heap),
    kind,
    address,
    parent: parent?.address,
    size: size || total(used) + total(free),
    usedBytes: total(used),
    usedBlocks: used.filter(({ isMany }) => !isMany).length,
    freeBytes: total(free),
    largestFree: free.reduce((most, { start, end }) => Math.max(most, end - start), 0),
    classes: [...classes.values()].sort((a, b) => b.bytes - a.bytes),
    broken,
  };
}
