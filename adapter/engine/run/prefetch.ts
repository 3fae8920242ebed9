import { blocksOf, type MemoryCache } from '../memory-cache';

/** The OS's globals, which name the current thread. */
const LOW_MEMORY = 0x80000000;
const STACK_BELOW = 0x100;
const STACK_ABOVE = 0x800;
const CODE_BEFORE = 0x100;
const CODE_AFTER = 0x300;
/** Bounds what one look at a large array adds to the next step. */
const MAX_REMEMBERED_BLOCKS = 64;

/**
 * Guesses what the user will look at, so that it travels with the registers: the stack, the code
 * at PC, and whatever was read at the last stop, which covers threads, pointees and watches.
 */
export class Prefetcher {
  private lastShown?: MemoryCache;

  fetch(memory: MemoryCache, pcs: readonly number[], sp: number | undefined): void {
    memory.prefetch([
      LOW_MEMORY,
      ...[...(this.lastShown?.used ?? [])].slice(0, MAX_REMEMBERED_BLOCKS),
      ...(sp === undefined ? [] : blocksOf(sp - STACK_BELOW, STACK_BELOW + STACK_ABOVE)),
      ...pcs.flatMap((pc) => blocksOf(pc - CODE_BEFORE, CODE_BEFORE + CODE_AFTER)),
    ]);
  }

  remember(memory: MemoryCache): void {
    this.lastShown = memory;
  }
}
