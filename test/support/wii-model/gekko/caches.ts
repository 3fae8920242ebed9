// MEM1 behind the 750's three caches. Nothing keeps them coherent, with RAM or with each other.

export const RAM_SIZE = 0x1800000;

/** Lines are 32 bytes, and are named by their physical address divided by that. */
const LINES = RAM_SIZE >> 5;
const WORDS = 8;

/** Which lines a cache holds, and their words. Replacement is the 750's: a binary tree of bits. */
class Cache {
  readonly slotOf = new Int16Array(LINES).fill(-1);
  readonly lineIn: Int32Array;
  readonly dirty: Uint8Array;
  readonly words: Int32Array;
  private readonly trees: Uint8Array;
  /** By way: the bits on its path from the root, and the values that point away from it. */
  private readonly path: Uint8Array;
  private readonly away: Uint8Array;

  constructor(
    private readonly sets: number,
    private readonly wayBits: number,
  ) {
    const ways = 1 << wayBits;
    this.lineIn = new Int32Array(sets * ways).fill(-1);
    this.dirty = new Uint8Array(sets * ways);
    this.words = new Int32Array(sets * ways * WORDS);
    this.trees = new Uint8Array(sets);
    [this.path, this.away] = [new Uint8Array(ways), new Uint8Array(ways)];
    for (let way = 0; way < ways; way++) {
      for (let node = ways + way; node > 1; node >>= 1) {
        this.path[way] |= 1 << (node >> 1);
        this.away[way] |= (~node & 1) << (node >> 1);
      }
    }
  }

  touch(slot: number): void {
    const set = slot >> this.wayBits;
    const way = slot - (set << this.wayBits);
    this.trees[set] = (this.trees[set] & ~this.path[way]) | this.away[way];
  }

  /** An empty slot of the line's set, or else the one that the tree points at. */
  victimFor(line: number): number {
    const ways = 1 << this.wayBits;
    const set = line & (this.sets - 1);
    const first = set * ways;
    for (let slot = first; slot < first + ways; slot++) if (this.lineIn[slot] < 0) return slot;
    let node = 1;
    while (node < ways) node = 2 * node + ((this.trees[set] >> node) & 1);
    return first + node - ways;
  }

  assign(slot: number, line: number): void {
    this.drop(this.lineIn[slot]);
    this.lineIn[slot] = line;
    this.slotOf[line] = slot;
  }

  drop(line: number): void {
    const slot = line < 0 ? -1 : this.slotOf[line];
    if (slot < 0) return;
    this.slotOf[line] = this.lineIn[slot] = -1;
    this.dirty[slot] = 0;
  }
}

function copyLine(from: Int32Array, fromIndex: number, to: Int32Array, toIndex: number): void {
  for (let i = 0; i < WORDS; i++) to[toIndex * WORDS + i] = from[fromIndex * WORDS + i];
}

/** Addresses are physical, aligned to a word, and in RAM. */
export class Caches {
  /** All that the ARM processor sees. */
  readonly ram = new Int32Array(RAM_SIZE >> 2);
  /** 32 KiB each in eight ways, then 256 KiB in two for both. */
  readonly code = new Cache(128, 3);
  private readonly data = new Cache(128, 3);
  private readonly second = new Cache(4096, 1);

  load(address: number): number {
    return this.data.words[this.dataSlot(address >> 5) * WORDS + ((address >> 2) & 7)];
  }

  /** Changes the bits that `mask` has. */
  store(address: number, value: number, mask: number): void {
    const { words, dirty } = this.data;
    const slot = this.dataSlot(address >> 5);
    const index = slot * WORDS + ((address >> 2) & 7);
    words[index] = (words[index] & ~mask) | (value & mask);
    dirty[slot] = 1;
  }

  /** Where in `code.words` the line starts. Fetching does not look into the data cache. */
  fetchLine(address: number): number {
    const { code } = this;
    const line = address >> 5;
    let slot = code.slotOf[line];
    if (slot < 0) {
      code.assign((slot = code.victimFor(line)), line);
      copyLine(this.second.words, this.secondSlot(line), code.words, slot);
    }
    code.touch(slot);
    return slot * WORDS;
  }

  /** What a load would give, leaving the caches as they are. */
  peek(address: number): number {
    const cache = [this.data, this.second].find(({ slotOf }) => slotOf[address >> 5] >= 0);
    if (!cache) return this.ram[address >> 2];
    return cache.words[cache.slotOf[address >> 5] * WORDS + ((address >> 2) & 7)];
  }

  /** `dcbst` */
  writeBack(address: number): void {
    const { data, second, ram } = this;
    const line = address >> 5;
    const [upper, lower] = [data.slotOf[line], second.slotOf[line]];
    if (upper >= 0 && data.dirty[upper]) {
      copyLine(data.words, upper, ram, line);
      data.dirty[upper] = 0;
      second.drop(line);
    } else if (lower >= 0 && second.dirty[lower]) {
      copyLine(second.words, lower, ram, line);
      second.dirty[lower] = 0;
    }
  }

  /** `dcbi` */
  discard(address: number): void {
    this.data.drop(address >> 5);
    this.second.drop(address >> 5);
  }

  /** `icbi` */
  discardCode(address: number): void {
    this.code.drop(address >> 5);
  }

  discardAllCode(): void {
    for (const line of this.code.lineIn) this.code.drop(line);
  }

  private dataSlot(line: number): number {
    const { data, second } = this;
    let slot = data.slotOf[line];
    if (slot < 0) {
      slot = data.victimFor(line);
      if (data.dirty[slot]) {
        const below = this.secondSlot(data.lineIn[slot]);
        copyLine(data.words, slot, second.words, below);
        second.dirty[below] = 1;
      }
      data.assign(slot, line);
      copyLine(second.words, this.secondSlot(line), data.words, slot);
    }
    data.touch(slot);
    return slot;
  }

  private secondSlot(line: number): number {
    const { second, ram } = this;
    let slot = second.slotOf[line];
    if (slot < 0) {
      slot = second.victimFor(line);
      if (second.dirty[slot]) copyLine(second.words, slot, ram, second.lineIn[slot]);
      second.assign(slot, line);
      copyLine(ram, line, second.words, slot);
    }
    second.touch(slot);
    return slot;
  }
}
