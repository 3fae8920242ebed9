import { inBackground } from '../../../gdb-proxy/rsp/deferred';
import { isSameLine, spotAt } from '../code/spot';
import type { CpuState } from '../game/cpu-state';
import type { ImageSet } from '../game/image-set';
import { blocksOf, type MemoryCache } from '../game/memory-cache';
import type { Process } from './process';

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
  private lastShown?: CpuState;

  constructor(private readonly process: Process) {}

  fetch(memory: MemoryCache, pc: number, sp: number | undefined): void {
    const { os, target } = this.process;
    for (const name of this.lastShown?.usedSpecials ?? [])
      void inBackground(target.readSpecialRegister(name));
    memory.prefetch([
      ...os.globals.flatMap((address) => blocksOf(address, 4)),
      ...[...(this.lastShown?.memory.used ?? [])].slice(0, MAX_REMEMBERED_BLOCKS),
      ...(sp === undefined ? [] : blocksOf(sp - STACK_BELOW, STACK_BELOW + STACK_ABOVE)),
      ...blocksOf(pc - CODE_BEFORE, CODE_BEFORE + CODE_AFTER),
    ]);
  }

  /** For a stop that the user may never see: a condition reads much the same at each hit. */
  fetchAgain(memory: MemoryCache, previous: CpuState, pc: number | undefined): void {
    const isRepeat =
      previous !== this.lastShown && (pc ?? previous.registers.pc) === previous.registers.pc;
    if (isRepeat) memory.prefetch([...previous.memory.used].slice(0, MAX_REMEMBERED_BLOCKS));
  }

  /** Fetches what was not guessed, and the whole of the line, which the next step will read. */
  onShown(shown: CpuState): void {
    const { memory, registers, images } = shown;
    const { pc, gpr } = registers;
    memory.prefetch(blocksOf(pc, endOfLine(images, pc) - pc));
    this.fetch(memory, pc, gpr[1]);
    this.lastShown = shown;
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
