import type { CpuHalt } from '../cpu-halt';
import type { ImageSet } from '../image-set';
import { blocksOf, type MemoryCache } from '../memory-cache';
import { isSameLine } from '../stepping/line-rules';
import { spotAt } from '../stepping/spot';

/** The OS's globals, which name the current thread. */
const LOW_MEMORY = 0x80000000;
const STACK_BELOW = 0x100;
const STACK_ABOVE = 0x800;
const CODE_BEFORE = 0x100;
const CODE_AFTER = 0x300;
const LONGEST_LINE = 0x10000;
/** Bounds what one look at a large array adds to the next step. */
const MAX_REMEMBERED_BLOCKS = 64;

/**
 * Guesses what the user will look at, so that it travels with the registers: the stack, the code
 * at PC, and whatever was read at the last stop, which covers threads, pointees and watches.
 */
export class Prefetcher {
  private lastShown?: MemoryCache;

  fetch(memory: MemoryCache, pc: number, sp: number | undefined): void {
    memory.prefetch([
      LOW_MEMORY,
      ...[...(this.lastShown?.used ?? [])].slice(0, MAX_REMEMBERED_BLOCKS),
      ...(sp === undefined ? [] : blocksOf(sp - STACK_BELOW, STACK_BELOW + STACK_ABOVE)),
      ...blocksOf(pc - CODE_BEFORE, CODE_BEFORE + CODE_AFTER),
    ]);
  }

  /** For a stop that the user may never see: a condition reads much the same at each hit. */
  fetchAgain(memory: MemoryCache, previous: CpuHalt, pc: number | undefined): void {
    const isRepeat =
      previous.memory !== this.lastShown && (pc ?? previous.registers.pc) === previous.registers.pc;
    if (isRepeat) memory.prefetch([...previous.memory.used].slice(0, MAX_REMEMBERED_BLOCKS));
  }

  /** Fetches what was not guessed, and the whole of the line, which the next step will read. */
  onShown({ memory, registers, images }: CpuHalt): void {
    const { pc, gpr } = registers;
    memory.prefetch(blocksOf(pc, endOfLine(images, pc) - pc));
    this.fetch(memory, pc, gpr[1]);
    this.lastShown = memory;
  }
}

function endOfLine(images: ImageSet, pc: number): number {
  const first = spotAt(images, pc);
  let end = pc;
  for (
    let spot = first;
    spot.range && isSameLine(spot.row, first.row);
    spot = spotAt(images, end)
  ) {
    end = spot.range.end;
    if (end - pc >= LONGEST_LINE) return pc + LONGEST_LINE;
  }
  return end;
}
