import type { MemoryRange, Target } from '../../../gdb-proxy/target';
import type { GameSymbols } from './game-symbols';

export const TRAP = Buffer.from('7fe00008', 'hex');
const MEM1_SIZE = 0x1800000;
const SLOTS = 32;
const QUEUE_SIZE = 8;
const LINE = 32;
/** Nintendont's buffers and kernel, and IOS. */
const ARM_MEMORY = [
  [0x11000000, 0x13000000],
  [0x13300000, 0x14000000],
];

const physical = (address: number) => (address >= 0x80000000 ? address & 0x3fffffff : address);
const cached = (address: number) => 0x80000000 + physical(address);
const lineOf = (address: number) => address - (address % LINE);
const hex = (address: number) => address.toString(16);

/** What the game meant by writing over a trap: that word, or a relocation of the instruction. */
function meanings(written: number, instruction: number): number[] {
  const fields = [0xffff, 0x03fffffc].filter((field) => !((written ^ TRAP.readInt32BE()) & ~field));
  return [written, ...fields.map((field) => (instruction & ~field) | (written & field))];
}

/** RAM as the ARM processor sees it, with the stub's breakpoints and its invalidation queue. */
export class ConsoleMemory {
  private readonly saved = new Map<number, Buffer>();
  private queue: number[] = [];
  /** Cache lines that were written from outside and have not been invalidated. */
  private readonly written = new Set<number>();
  /** Words of the game's that a blind `z0` has destroyed, until a client writes one of these. */
  private readonly destroyed = new Map<number, number[]>();
  /** RAM behind the data cache. Dolphin's memory is what the PowerPC sees. */
  private readonly ram: Buffer;

  constructor(
    private readonly target: Target,
    private readonly symbols: GameSymbols,
    private readonly hazards: string[],
    private readonly dataCache: MemoryRange = { start: 0, end: 0 },
  ) {
    this.dataCache = { start: lineOf(dataCache.start), end: lineOf(dataCache.end + LINE - 1) };
    this.ram = Buffer.alloc(this.dataCache.end - this.dataCache.start);
  }

  get hasDataCache(): boolean {
    return this.ram.length > 0;
  }

  planted(): number[] {
    return [...this.saved.keys()];
  }

  /** Undefined outside MEM1 and MEM2. Null is in MEM1. */
  async read(address: number, length: number): Promise<Buffer | undefined> {
    const [start, end] = [physical(address), physical(address) + length];
    if (end > MEM1_SIZE && (start < 0x10000000 || end > 0x14000000)) return undefined;
    // The stub invalidates the ARM's cache before it reads, which drops what the kernel wrote there.
    if (ARM_MEMORY.some(([from, to]) => start < to && end > from)) {
      this.hazards.push(`a read of the ARM's own memory at ${hex(address)}`);
    }
    const bytes = Buffer.from(
      (await this.target.readMemory(cached(address), length)) ?? new Uint8Array(length),
    );
    this.inCache(cached(address), length, (offset, index) => (bytes[offset] = this.ram[index]));
    return bytes;
  }

  async write(address: number, bytes: Buffer): Promise<void> {
    await this.store(address, bytes);
    for (const [at, words] of this.destroyed) {
      if (words.includes((await this.read(at, 4))?.readInt32BE() ?? NaN)) this.destroyed.delete(at);
    }
    this.enqueue(address);
    if (bytes.length > 4) this.enqueue(address + bytes.length - 1);
  }

  async insert(address: number): Promise<boolean> {
    if (this.saved.has(address)) return true;
    if (this.saved.size === SLOTS) return false;
    const name = this.symbols.handlerFunctionAt(cached(address));
    if (name) this.hazards.push(`a breakpoint in ${name}, which the handler runs`);
    this.saved.set(address, (await this.read(address, 4)) ?? TRAP);
    await this.patch(address, TRAP);
    return true;
  }

  async remove(address: number): Promise<boolean> {
    const word = this.saved.get(address);
    if (!word) return false;
    const present = await this.read(address, 4);
    if (present && !present.equals(TRAP) && !present.equals(word)) {
      this.destroyed.set(address, meanings(present.readInt32BE(), word.readInt32BE()));
    }
    this.saved.delete(address);
    await this.patch(address, word);
    return true;
  }

  /** `blame`: the client asked for this, so an overflow of the queue is its fault. */
  async removeAll(blame: boolean): Promise<void> {
    for (const address of this.planted()) {
      if (!blame) await this.invalidateQueued();
      await this.remove(address);
    }
  }

  /** Takes the trap out from under PC for one step. Gives the function that puts it back. */
  async uncover(pc: number): Promise<(() => Promise<void>) | undefined> {
    const word = this.saved.get(pc);
    if (!word) return undefined;
    await this.patch(pc, word);
    return () => this.patch(pc, TRAP);
  }

  /** What the PowerPC does before it moves. Unflushed data in those lines is lost. */
  async invalidateQueued(): Promise<void> {
    for (const address of this.queue.splice(0).map(cached)) {
      for (const line of new Set([lineOf(address), lineOf(address + LINE - 1)])) {
        this.written.delete(line);
        const index = line - this.dataCache.start;
        if (index < 0 || index >= this.ram.length) continue;
        await this.target.writeMemory(line, this.ram.subarray(index, index + LINE));
      }
    }
    for (const line of this.written) this.hazards.push(`line ${hex(line)} was not invalidated`);
    this.written.clear();
  }

  /** The game is about to run its own code again. */
  checkIntact(): void {
    for (const at of this.destroyed.keys())
      this.hazards.push(`z0 into reused memory at ${hex(at)}`);
    this.destroyed.clear();
  }

  async flush(address: number, length: number): Promise<void> {
    const start = Math.max(lineOf(address), this.dataCache.start);
    const end = Math.min(lineOf(address + length + LINE - 1), this.dataCache.end);
    if (start >= end) return;
    const bytes = await this.target.readMemory(start, end - start);
    this.ram.set(bytes ?? [], start - this.dataCache.start);
  }

  private async patch(address: number, word: Buffer): Promise<void> {
    await this.store(address, word);
    this.enqueue(address);
  }

  private async store(address: number, bytes: Buffer): Promise<void> {
    if (physical(address) + bytes.length > MEM1_SIZE) {
      this.hazards.push(`a write outside the game's RAM at ${hex(address)}`);
      return;
    }
    if (address < 0x80000000) this.hazards.push(`a write to the physical address ${hex(address)}`);
    const start = cached(address);
    for (let line = lineOf(start); line < start + bytes.length; line += LINE)
      this.written.add(line);
    let hidden = 0;
    this.inCache(start, bytes.length, (offset, index) => {
      this.ram[index] = bytes[offset];
      hidden++;
    });
    if (hidden < bytes.length) await this.target.writeMemory(start, bytes);
  }

  private enqueue(address: number): void {
    if (this.queue.length < QUEUE_SIZE) this.queue.push(address);
    else this.hazards.push(`a ninth patch before a resume, at ${hex(address)}`);
  }

  private inCache(address: number, length: number, each: (offset: number, index: number) => void) {
    const end = Math.min(address + length, this.dataCache.end);
    for (let at = Math.max(address, this.dataCache.start); at < end; at++) {
      each(at - address, at - this.dataCache.start);
    }
  }
}
