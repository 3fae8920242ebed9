import { MEM1 } from '../common/ranges';
import { op } from '../ppc/assemble';
import { MSR, VECTOR, wordsToBytes } from '../ppc/instruction';
import type { DolphinCpu } from './cpu';

const RFI = wordsToBytes(op.rfi);
/** Enough for the system call handlers of the SDK, of libogc and of Dolphin's own boot. */
const HANDLER_LENGTH = 0x60;

/**
 * Resumes the game by way of an `rfi` that is already in its memory.
 *
 * A breakpoint or a write to PC leaves Dolphin's note of the next address stale. An interrupt
 * that is due when the game resumes then returns to the wrong instruction, and the game is
 * silently corrupted. So it resumes with interrupts off, and `rfi` turns them on and sets that
 * note at once. SRR0 and SRR1 are free for this: with interrupts on, nothing can rely on them.
 */
export class Reentry {
  private offset: number | undefined;
  private search: Promise<boolean> | undefined;
  private last: { from: number; to: number } | undefined;

  constructor(private readonly cpu: DolphinCpu) {}

  /** Looks for the `rfi`, once at each stop. */
  prepare(): Promise<boolean> {
    this.search ??= this.cpu.memory.read(MEM1 + VECTOR.syscall, HANDLER_LENGTH).then(
      (code) => {
        const index = code?.indexOf(RFI) ?? -1;
        this.offset = index % 4 === 0 ? VECTOR.syscall + index : undefined;
        return this.offset !== undefined;
      },
      (error: unknown) => {
        this.search = undefined;
        throw error;
      },
    );
    return this.search;
  }

  /** The game has run. The last find is still good after a single step. */
  expire(): void {
    this.search = this.last = undefined;
  }

  /** Sets the registers for the next `c`, if interrupts are on. */
  async arrange(): Promise<void> {
    const { registers } = this.cpu;
    const [pc, msr] = await Promise.all([this.cpu.currentPc(), registers.msr()]);
    if (this.offset === undefined || !(msr & MSR.interrupts)) return;
    this.last = { from: (pc >= MEM1 ? MEM1 : 0) + this.offset, to: pc };
    void registers.write('srr0', pc);
    void registers.write('srr1', msr);
    void registers.write('msr', msr & ~MSR.interrupts);
    void registers.write('pc', this.last.from);
  }

  /** The game's own address for a PC that may still be on the borrowed `rfi`. */
  destinationOf(pc: number): number {
    return pc === this.last?.from ? this.last.to : pc;
  }
}
