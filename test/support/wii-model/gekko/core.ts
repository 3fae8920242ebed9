// The 750's registers, address translation and exceptions. What instructions do is next door.
import { Caches, RAM_SIZE } from './caches';

export const MSR = { EE: 0x8000, FP: 0x2000, ME: 0x1000, SE: 0x400, IR: 0x20, DR: 0x10, RI: 2 };
export const SPR = { XER: 1, LR: 8, CTR: 9, DSISR: 18, DAR: 19, DEC: 22, SRR0: 26, SRR1: 27 };

/** All that is not MEM1, by physical address and in whole words. */
export interface Devices {
  read(address: number): number;
  write(address: number, value: number): void;
}

/** Thrown by an instruction that does not complete. `cause` goes into SRR1. */
export class Fault {
  constructor(
    readonly vector: number,
    readonly cause = 0,
  ) {}
}

export const ILLEGAL = new Fault(0x700, 0x80000);

const RAM_END = RAM_SIZE;
const UNCACHED = 0x40000000;
const CYCLES_PER_TICK = 12;
/** Longer waits for the timer are cut to this many instructions, so that frames pass quickly. */
const LONGEST_WAIT = 6000;

export class Core {
  readonly caches = new Caches();
  readonly gpr = new Int32Array(32);
  readonly spr = new Int32Array(1024);
  /** The first of each pair, as numbers and as their little-endian halves; then the second. */
  readonly fpr = new Float64Array(32);
  readonly fprHalves = new Int32Array(this.fpr.buffer);
  readonly ps1 = new Float64Array(32);
  fpscr = 0;
  cr = 0;
  msr = 0;
  /** Signed, like every register here. */
  pc = 0;
  next = 0;
  cycles = 0;
  timerDue = Infinity;
  /** The decrementer ran out with interrupts off. Setting it again does not take that back. */
  isTimerPending = false;
  reserved = false;
  /** The line that instructions are being taken from. Anything that may change it resets this. */
  fetchedLine = -1;

  constructor(private readonly devices: Devices) {}

  get timeBase(): number {
    return Math.floor(this.cycles / CYCLES_PER_TICK);
  }

  get decrementer(): number {
    return Math.max(Math.min((this.timerDue - this.cycles) / CYCLES_PER_TICK, 0x7fffffff), -1) | 0;
  }

  set decrementer(ticks: number) {
    this.isTimerPending ||= this.timerDue <= this.cycles || ticks < 0;
    this.timerDue = this.cycles + Math.min(Math.max(ticks, 0) * CYCLES_PER_TICK, LONGEST_WAIT);
  }

  compare(field: number, left: number, right: number): void {
    const shift = 28 - 4 * field;
    const bits = left < right ? 8 : left > right ? 4 : left === right ? 2 : 1;
    this.cr = (this.cr & ~(15 << shift)) | (bits << shift);
  }

  raise(vector: number, returnAddress: number, cause = 0): void {
    this.spr[SPR.SRR0] = returnAddress;
    this.spr[SPR.SRR1] = (this.msr & 0xff73) | cause;
    this.msr &= MSR.ME;
    this.pc = vector;
    this.fetchedLine = -1;
  }

  /** The SDK's block translation: a cached and an uncached view, and nothing else. */
  translate(address: number, store: boolean): number {
    if (!(this.msr & MSR.DR)) return address & 0x3fffffff;
    if ((address & 0xa0000000) === -0x80000000) return address & 0x7fffffff;
    this.spr[SPR.DAR] = address;
    this.spr[SPR.DSISR] = store ? 0x42000000 : 0x40000000;
    throw new Fault(0x300);
  }

  /** Where in the instruction cache PC's line starts. */
  fetchLine(): number {
    const address = this.msr & MSR.IR ? this.pc ^ 0x80000000 : this.pc;
    if (address < 0 || address >= RAM_END) throw new Fault(0x400, 0x40000000);
    return this.caches.fetchLine(address);
  }

  /** Unsigned, unless `size` is 4. */
  load(address: number, size: number): number {
    const offset = address & 3;
    if (offset + size > 4) {
      return (this.load(address, size - 1) << 8) | this.load((address + size - 1) | 0, 1);
    }
    const at = this.translate(address, false) - offset;
    const word = at < RAM_END ? this.caches.load(at) : this.readPastCache(at & ~UNCACHED);
    return size === 4 ? word : (word << (8 * offset)) >>> (32 - 8 * size);
  }

  store(address: number, size: number, value: number): void {
    const offset = address & 3;
    if (offset + size > 4) {
      this.store(address, size - 1, value >> 8);
      return this.store((address + size - 1) | 0, 1, value);
    }
    const shift = 32 - 8 * (size + offset);
    const mask = (-1 >>> (32 - 8 * size)) << shift;
    const at = this.translate(address, true) - offset;
    if (at < RAM_END) return this.caches.store(at, value << shift, mask);
    const physical = at & ~UNCACHED;
    const kept = size === 4 ? 0 : this.readPastCache(physical) & ~mask;
    const word = kept | ((value << shift) & mask);
    if (physical < RAM_END) this.caches.ram[physical >> 2] = word;
    else this.devices.write(physical, word);
  }

  private readPastCache(physical: number): number {
    return physical < RAM_END ? this.caches.ram[physical >> 2] : this.devices.read(physical);
  }
}
