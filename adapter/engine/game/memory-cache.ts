import { deferred } from '../../../gdb-proxy/rsp/deferred';
import type { Target } from '../../../gdb-proxy/target';
import { ResumedError } from './errors';
import type { Memory } from './game-state';
import { wordOf } from './words';

const BLOCK_SIZE = 256;

/** Neighbouring blocks that were read together. */
interface Run {
  readonly start: number;
  readonly reading: Promise<Uint8Array | undefined>;
  /** Once it has arrived. */
  bytes?: Uint8Array;
}

/** The game's memory at one moment, read in blocks and kept until it is written or expires. */
export class MemoryCache implements Memory {
  /** Counts writes, so that what was worked out from memory can tell that it is out of date. */
  writes = 0;
  /** The blocks that were asked for, in order: the best guess at what the next stop needs. */
  readonly used = new Set<number>();
  private readonly blocks = new Map<number, Run>();
  private expired = false;
  /** Set while the game runs a function for us. Whoever wants the stop waits for it. */
  lent?: Promise<void>;

  constructor(private readonly target: Target) {}

  expire(): void {
    this.expired = true;
  }

  /** Until the function that it gives is called. Anything may have changed by then. */
  lend(): () => void {
    const { promise, resolve } = deferred<void>();
    this.lent = promise;
    return () => {
      this.lent = undefined;
      this.blocks.clear();
      this.writes++;
      resolve();
    };
  }

  async read(address: number, length: number): Promise<Uint8Array | undefined> {
    while (this.lent) await this.lent;
    if (this.expired) throw new ResumedError();
    if (this.readableLength(address, length) !== length) return undefined;
    // A log's scraps of memory fill no block.
    if (this.target.abilities.dump) return this.target.readMemory(address, length);
    const starts = blocksOf(address, length);
    for (const start of starts) this.used.add(start);
    this.fetch(starts);
    // Taken now, because a write may empty the cache while they are awaited.
    const runs = starts.map((start) => this.blocks.get(start));
    const bytes = new Uint8Array(length);
    let done = 0;
    for (const run of runs) {
      const source = run?.bytes ?? (await run?.reading);
      if (!run || !source) return undefined;
      const from = address + done - run.start;
      const part = source.subarray(
        from,
        from + Math.min(length - done, BLOCK_SIZE - ((address + done) % BLOCK_SIZE)),
      );
      bytes.set(part, done);
      done += part.length;
    }
    return bytes;
  }

  async readWord(address: number): Promise<number | undefined> {
    // Stacks and lists are followed by the word, mostly through blocks that have arrived.
    const block = address - (address % BLOCK_SIZE);
    const run =
      address % 4 === 0 && !this.lent && !this.expired ? this.blocks.get(block) : undefined;
    if (run?.bytes && address + 4 <= run.start + run.bytes.length) {
      this.used.add(block);
      return wordOf(run.bytes, address - run.start);
    }
    const bytes = await this.read(address, 4);
    return bytes && wordOf(bytes);
  }

  async write(address: number, bytes: Uint8Array): Promise<void> {
    while (this.lent) await this.lent;
    if (this.expired) throw new ResumedError();
    // All of it goes, because RAM is also seen through mirrors.
    this.blocks.clear();
    this.writes++;
    await this.target.writeMemory(address, bytes);
  }

  readableLength(address: number, limit: number): number {
    const { readable } = this.target.abilities;
    const range = readable.find(({ start, end }) => address >= start && address < end);
    return range && Number.isInteger(address)
      ? Math.max(0, Math.min(limit, range.end - address))
      : 0;
  }

  anticipate(address: number, length: number): void {
    if (!this.blocks.has(address - (address % BLOCK_SIZE)))
      this.prefetch(blocksOf(address, length));
  }

  /** Starts to read blocks that are likely to be wanted, so that they share this round trip. */
  prefetch(starts: Iterable<number>): void {
    if (this.expired || this.lent) return;
    const missing = new Set<number>();
    for (const start of starts)
      if (!this.blocks.has(start) && this.readableLength(start, 1) > 0) missing.add(start);
    if (missing.size > 0) this.fetch([...missing].sort((a, b) => a - b));
  }

  /** Neighbouring blocks that are missing make one read. */
  private fetch(starts: readonly number[]): void {
    const runs: { start: number; length: number }[] = [];
    for (const start of starts) {
      if (this.blocks.has(start)) continue;
      const last = runs.at(-1);
      if (last && last.start + last.length === start) last.length += BLOCK_SIZE;
      else runs.push({ start, length: BLOCK_SIZE });
    }
    for (const { start, length } of runs) {
      const run: Run = {
        start,
        reading: this.target.readMemory(start, this.readableLength(start, length)),
      };
      // A prefetched run may never be awaited; whoever does await it still sees the failure.
      run.reading.then(
        (bytes) => (run.bytes = bytes),
        () => undefined,
      );
      for (let at = start; at < start + length; at += BLOCK_SIZE) this.blocks.set(at, run);
    }
  }
}

/** The starts of the blocks that cover a range. */
export function blocksOf(address: number, length: number): number[] {
  const starts = [];
  for (let at = address - (address % BLOCK_SIZE); at < address + length; at += BLOCK_SIZE) {
    starts.push(at);
  }
  return starts;
}
