// Finding values in RAM, and narrowing down what was found.
import { cachedBanks, split } from '../../../gdb-proxy/common/ranges';
import { inBackground } from '../../../gdb-proxy/rsp/deferred';
import type { Target } from '../../../gdb-proxy/target';
import { viewOf } from '../game/words';

const NUMBERS = {
  u8: [1, (view: DataView, at: number) => view.getUint8(at)],
  s8: [1, (view: DataView, at: number) => view.getInt8(at)],
  u16: [2, (view: DataView, at: number) => view.getUint16(at)],
  s16: [2, (view: DataView, at: number) => view.getInt16(at)],
  u32: [4, (view: DataView, at: number) => view.getUint32(at)],
  s32: [4, (view: DataView, at: number) => view.getInt32(at)],
  f32: [4, (view: DataView, at: number) => view.getFloat32(at)],
  f64: [8, (view: DataView, at: number) => view.getFloat64(at)],
} as const;
export const SEARCH_TYPES = [
  ...(Object.keys(NUMBERS) as (keyof typeof NUMBERS)[]),
  'text',
  'bytes',
  'pointer',
] as const;
export const NARROWINGS = ['equal', 'changed', 'unchanged', 'greater', 'less'] as const;
export type SearchType = (typeof SEARCH_TYPES)[number];
export type Narrowing = (typeof NARROWINGS)[number];

const PIECE = 0x10000;
/** So many pieces are asked for at once, which keeps the link busy while one is searched. */
const AHEAD = 4;
export const MAX_PATTERN = 256;

/** What is looked for. With none of these, everything matches. */
export interface Wanted {
  /** The lowest and the highest number. */
  readonly range?: readonly [number, number];
  /** Any of these will do. A negative number stands for any byte. */
  readonly patterns?: readonly (readonly number[])[];
}

export interface SearchProgress {
  readonly signal?: AbortSignal;
  onProgress?: (share: number) => void;
}

interface Piece {
  readonly address: number;
  readonly length: number;
  /** As it was last read, with enough of the next piece for a match at its end. */
  readonly view?: DataView;
  /** Absent where every place in it still matches. */
  readonly offsets?: Uint16Array;
}

/** Each narrowing gives a new one, so a cancelled one leaves the last as it was. */
export class Search {
  private constructor(
    readonly type: SearchType,
    /** Of a match. */
    readonly size: number,
    private readonly pieces: readonly Piece[],
  ) {}

  static first(
    target: Target,
    type: SearchType,
    wanted: Wanted,
    progress: SearchProgress,
  ): Promise<Search> {
    const size = wanted.patterns?.[0]?.length ?? formOf(type)[0];
    const banks = cachedBanks(target.abilities.readable);
    const pieces = banks.flatMap(({ start, end }) => split(start, end - start, PIECE));
    return new Search(type, size, pieces).narrow(target, 'equal', wanted, progress);
  }

  private get step(): number {
    return this.type === 'text' || this.type === 'bytes' ? 1 : Math.min(this.size, 4);
  }

  get count(): number {
    return this.pieces.reduce(
      (sum, { offsets, length }) => sum + (offsets?.length ?? length / this.step),
      0,
    );
  }

  /** The first matches, with what each held at the last look. */
  matches(most: number): { address: number; bytes: Uint8Array }[] {
    const found: { address: number; bytes: Uint8Array }[] = [];
    for (const { address, length, view, offsets } of this.pieces) {
      for (
        let index = 0;
        view && found.length < most && index < (offsets?.length ?? length / this.step);
        index++
      ) {
        const at = offsets?.[index] ?? index * this.step;
        found.push({
          address: address + at,
          bytes: new Uint8Array(view.buffer, view.byteOffset).subarray(at, at + this.size),
        });
      }
    }
    return found;
  }

  async narrow(
    target: Target,
    how: Narrowing,
    wanted: Wanted,
    { signal, onProgress }: SearchProgress,
  ): Promise<Search> {
    const overlap =
      Math.max(this.size, ...(wanted.patterns ?? []).map(({ length }) => length)) - this.step;
    const read = async ({ address, length }: Piece): Promise<Uint8Array | undefined> =>
      (await target.readMemory(address, length + overlap)) ?? target.readMemory(address, length);
    const reads: Promise<Uint8Array | undefined>[] = [];
    const kept: Piece[] = [];
    for (const [index, piece] of this.pieces.entries()) {
      signal?.throwIfAborted();
      onProgress?.(index / this.pieces.length);
      for (const next of this.pieces.slice(index + reads.length, index + AHEAD))
        reads.push(inBackground(read(next)));
      const bytes = await reads.shift();
      const narrowed = bytes && this.narrowPiece(piece, viewOf(bytes), how, wanted);
      if (narrowed && narrowed.offsets?.length !== 0) kept.push(narrowed);
    }
    return new Search(this.type, wanted.patterns?.[0]?.length ?? this.size, kept);
  }

  private narrowPiece(piece: Piece, view: DataView, how: Narrowing, wanted: Wanted): Piece {
    const { offsets, length, view: before = view } = piece;
    if (how === 'equal' && !wanted.range && !wanted.patterns) return { ...piece, view };
    if (!offsets && wanted.patterns?.every((pattern) => !pattern.includes(-1)))
      return { ...piece, view, offsets: offsetsOf(wanted.patterns, view, length) };
    const test = this.testFor(how, wanted, view, before);
    const [found, { step }] = [new Uint16Array(offsets?.length ?? length / this.step), this];
    const last = Math.min(view.byteLength, before.byteLength) - (wanted.patterns ? 1 : this.size);
    let count = 0;
    for (let index = 0; index < found.length; index++) {
      const at = offsets?.[index] ?? index * step;
      if (at <= last && test(at)) found[count++] = at;
    }
    return { ...piece, view, offsets: found.slice(0, count) };
  }

  private testFor(
    how: Narrowing,
    { range, patterns }: Wanted,
    now: DataView,
    before: DataView,
  ): (at: number) => boolean {
    const [, get] = formOf(this.type);
    const bytes = new Uint8Array(now.buffer, now.byteOffset, now.byteLength);
    const isSame = (at: number): boolean => {
      for (let end = at + this.size; at < end; at++)
        if (bytes[at] !== before.getUint8(at)) return false;
      return true;
    };
    const has = (pattern: readonly number[], at: number): boolean => {
      for (const byte of pattern)
        if (byte !== bytes[at++] && (byte >= 0 || at > bytes.length)) return false;
      return true;
    };
    if (how === 'changed' || how === 'unchanged')
      return (at) => isSame(at) === (how === 'unchanged');
    if (how === 'greater') return (at) => get(now, at) > get(before, at);
    if (how === 'less') return (at) => get(now, at) < get(before, at);
    if (patterns) return (at) => patterns.some((pattern) => has(pattern, at));
    const [low = 0, high = 0] = range ?? [];
    return (at) => {
      const value = get(now, at);
      return value >= low && value <= high;
    };
  }
}

function formOf(type: SearchType): (typeof NUMBERS)[keyof typeof NUMBERS] {
  return NUMBERS[type === 'pointer' ? 'u32' : type === 'text' || type === 'bytes' ? 'u8' : type];
}

/** Many times faster than trying each offset. */
function offsetsOf(
  patterns: readonly (readonly number[])[],
  view: DataView,
  length: number,
): Uint16Array {
  const bytes = Buffer.from(view.buffer, view.byteOffset, view.byteLength);
  const found = new Set<number>();
  for (const pattern of patterns) {
    // Much of RAM is zeros, so they are the worst to look for first.
    const skipped = Math.max(pattern.findIndex(Boolean), 0);
    const rest = Uint8Array.from(pattern.slice(skipped));
    for (let at = skipped - 1; (at = bytes.indexOf(rest, at + 1)) >= 0 && at - skipped < length;)
      if (!bytes.subarray(at - skipped, at).some(Boolean)) found.add(at - skipped);
  }
  return Uint16Array.from(found).sort();
}
