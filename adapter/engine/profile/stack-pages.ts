import type { MemoryRange, Sample } from '../../../gdb-proxy/target';
import type { Memory } from '../game/game-state';
import { wordOf } from '../game/words';

const PAGE = 256;
/** Each costs Dolphin some time at every sample. */
const MAX_PAGES = 32;
const MAX_DEPTH = 200;

const pageOf = (address: number): number => address - (address % PAGE);

/**
 * A sample's stack has to be asked for along with r1, before that is known. So each sample reads the
 * pages that the last ones have needed.
 */
export class StackPages {
  /** With the sample that last needed each. */
  private readonly needed = new Map<number, number>();
  private count = 0;
  ranges: readonly MemoryRange[];

  /** @param words Other addresses that every sample reads. */
  constructor(
    private readonly memory: Pick<Memory, 'readableLength'>,
    private readonly words: readonly number[],
  ) {
    this.ranges = this.join();
  }

  /** Reads from a sample that was taken with `ranges`. */
  static reader(
    ranges: readonly MemoryRange[],
    { memory }: Sample,
  ): (address: number, length: number) => Uint8Array | undefined {
    return (address, length) => {
      const index = ranges.findIndex(
        ({ start, end }) => address >= start && address + length <= end,
      );
      const offset = address - (ranges[index]?.start ?? 0);
      return memory[index]?.subarray(offset, offset + length);
    };
  }

  /** The return addresses along the back chain. Undefined where it has had to add a page for them. */
  follow(sp: number, read: ReturnType<typeof StackPages.reader>): number[] | undefined {
    const returns: number[] = [];
    this.count++;
    while (sp % 8 === 0 && this.memory.readableLength(sp, 8) === 8 && returns.length < MAX_DEPTH) {
      const isKnown = this.needed.has(pageOf(sp));
      if (!isKnown) return this.add(sp) ? undefined : returns;
      this.needed.set(pageOf(sp), this.count);
      const frame = read(sp, 8);
      if (!frame) break;
      returns.push(wordOf(frame.subarray(4)));
      if (wordOf(frame) <= sp) break;
      sp = wordOf(frame);
    }
    return returns;
  }

  /** False for a stack that needs all the pages already. */
  private add(address: number): boolean {
    if (this.needed.size >= MAX_PAGES) {
      const [[page, lastUse] = [0, 0]] = [...this.needed].sort(([, a], [, b]) => a - b);
      if (lastUse === this.count) return false;
      this.needed.delete(page);
    }
    this.needed.set(pageOf(address), this.count);
    this.ranges = this.join();
    return true;
  }

  private join(): MemoryRange[] {
    const all = [
      ...[...this.needed.keys()].map((start) => ({ start, end: start + PAGE })),
      ...this.words.map((start) => ({ start: pageOf(start), end: pageOf(start) + PAGE })),
    ];
    const joined: MemoryRange[] = [];
    for (const { start, end } of all.sort((a, b) => a.start - b.start)) {
      // A packet costs more than a page.
      const isNear = start <= (joined.at(-1)?.end ?? -Infinity) + PAGE;
      joined.push({ start: (isNear ? joined.pop()?.start : undefined) ?? start, end });
    }
    return joined;
  }
}
