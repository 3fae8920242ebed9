import { RAM_SIZE } from './gekko/caches';
import type { Machine } from './machine';
import { FIELD, MAILBOX_ADDRESS } from './mailbox';

const TRAP = 0x7fe00008;
const SLOTS = 32;
const QUEUE_SIZE = 8;
/** Nintendont's buffers and kernel, and IOS. */
const ARM_MEMORY = [
  [0x11000000, 0x13000000],
  [0x13300000, 0x14000000],
];

const physical = (address: number) => (address >= 0x80000000 ? address & 0x3fffffff : address);
const hex = (address: number) => address.toString(16);

/** What the game meant by writing over a trap: that word, or a relocation of the instruction. */
function meanings(written: number, instruction: number): number[] {
  const fields = [0xffff, 0x03fffffc].filter((field) => !((written ^ TRAP) & ~field));
  return [written, ...fields.map((field) => (instruction & ~field) | (written & field))];
}

/** RAM as the ARM processor sees it, with the stub's breakpoints and its invalidation queue. */
export class ConsoleMemory {
  private readonly ram: Int32Array;
  private readonly saved = new Map<number, number>();
  /** Words of the game's that a blind `z0` has destroyed, until a client writes one of these. */
  private readonly destroyed = new Map<number, number[]>();

  constructor(
    private readonly machine: Machine,
    private readonly hazards: string[],
  ) {
    this.ram = machine.core.caches.ram;
  }

  planted(): number[] {
    return [...this.saved.keys()];
  }

  /** Undefined outside MEM1 and MEM2. Null is in MEM1. */
  read(address: number, length: number): Buffer | undefined {
    const [start, end] = [physical(address), physical(address) + length];
    if (end > RAM_SIZE && (start < 0x10000000 || end > 0x14000000)) return undefined;
    // The stub invalidates the ARM's cache before it reads, which drops what the kernel wrote there.
    if (ARM_MEMORY.some(([from, to]) => start < to && end > from)) {
      this.hazards.push(`a read of the ARM's own memory at ${hex(address)}`);
    }
    const bytes = Buffer.alloc(length);
    for (let at = start; at < end; at++) {
      const word = this.ram[at >> 2] ?? this.machine.mailbox[(at - MAILBOX_ADDRESS) >> 2] ?? 0;
      bytes[at - start] = word >> (24 - 8 * (at & 3));
    }
    return bytes;
  }

  write(address: number, bytes: Buffer): void {
    if (!this.isGameRam(address, bytes.length)) return;
    bytes.forEach((byte, i) => {
      const at = physical(address) + i;
      const shift = 24 - 8 * (at & 3);
      this.ram[at >> 2] = (this.ram[at >> 2] & ~(0xff << shift)) | (byte << shift);
    });
    for (const [at, words] of this.destroyed) {
      if (words.includes(this.wordAt(at))) this.destroyed.delete(at);
    }
    this.enqueue(address);
    if (bytes.length > 4) this.enqueue(address + bytes.length - 1);
  }

  insert(address: number): boolean {
    if (this.saved.has(address)) return true;
    if (this.saved.size === SLOTS) return false;
    this.saved.set(address, this.wordAt(address));
    this.patch(address, TRAP);
    return true;
  }

  /** `blame`: a client asked for this, so an overflow of the queue is its fault. */
  remove(address: number, blame = true): boolean {
    const word = this.saved.get(address);
    if (word === undefined) return false;
    const present = this.wordAt(address);
    if (present !== TRAP && present !== word) this.destroyed.set(address, meanings(present, word));
    this.saved.delete(address);
    this.patch(address, word, blame);
    return true;
  }

  /** Takes the trap out from under PC for one step. Gives the function that puts it back. */
  uncover(pc: number): (() => void) | undefined {
    const word = this.saved.get(pc);
    if (word === undefined) return undefined;
    this.patch(pc, word);
    return () => this.patch(pc, TRAP);
  }

  /** The game is about to run its own code again. */
  checkIntact(): void {
    for (const at of this.destroyed.keys()) {
      this.hazards.push(`z0 into reused memory at ${hex(at)}`);
    }
    this.destroyed.clear();
  }

  private wordAt(address: number): number {
    return this.ram[physical(address) >> 2];
  }

  private patch(address: number, word: number, blame = true): void {
    if (this.isGameRam(address, 4)) this.ram[physical(address) >> 2] = word;
    this.enqueue(address, blame);
  }

  private isGameRam(address: number, length: number): boolean {
    if (address < 0x80000000) this.hazards.push(`a write to the physical address ${hex(address)}`);
    if (physical(address) + length <= RAM_SIZE) return true;
    this.hazards.push(`a write outside the game's RAM at ${hex(address)}`);
    return false;
  }

  private enqueue(address: number, blame = true): void {
    const count = this.machine.mailbox[FIELD.patchCount];
    if (count < QUEUE_SIZE) {
      this.machine.post(FIELD.patches + count, address);
      this.machine.post(FIELD.patchCount, count + 1);
    } else if (blame) {
      this.hazards.push(`a ninth patch before a resume, at ${hex(address)}`);
    }
  }
}
