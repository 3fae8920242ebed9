import type { Type } from '../../../symbols/model';
import { UserError } from '../game/errors';
import type { Memory } from '../game/game-state';
import { fromInteger, toUnsigned } from './numbers';
import { OPTIMIZED_OUT, UnavailableError } from './unavailable';
import type { Value } from './value';

/** Where the bytes of a variable are. */
export type Storage =
  | { readonly kind: 'memory'; readonly address: number }
  /** `origin` is where they lay, for an object that may point into itself. */
  | { readonly kind: 'bytes'; readonly bytes: Uint8Array; readonly origin?: number }
  | RegisterStorage
  | { readonly kind: 'pieces'; readonly pieces: readonly StoragePiece[] }
  /** A pointer that exists only in the debug info. */
  | { readonly kind: 'implicitPointer'; pointee(type: Type): Promise<Value> }
  | { readonly kind: 'missing'; readonly reason: string };

/** Gives and takes the bytes as they would lie in memory. */
export interface RegisterStorage {
  readonly kind: 'register';
  /** Set where it is a frame's copy of one, by the symbol model's number. */
  readonly register?: number;
  readonly size: number;
  read(): Promise<Uint8Array>;
  write(bytes: Uint8Array): Promise<void>;
}

/** The bits from `start` on come from `storage`, after its first `skip` bits. */
export interface StoragePiece {
  readonly start: number;
  readonly bits: number;
  readonly storage: Storage;
  readonly skip: number;
}

export interface BitRange {
  /** From the top bit of the first byte. */
  readonly start: number;
  readonly bits: number;
}

export async function readStorage(
  storage: Storage,
  memory: Memory,
  offset: number,
  length: number,
): Promise<Uint8Array> {
  switch (storage.kind) {
    case 'memory': {
      const address = (storage.address + offset) >>> 0;
      const bytes = length === 0 ? new Uint8Array() : await memory.read(address, length);
      if (!bytes) throw UnavailableError.unreadable(address);
      return bytes;
    }
    case 'bytes':
      return within(storage.bytes, offset, length);
    case 'register':
      return within(await storage.read(), offset, length);
    case 'pieces':
      return fromInteger(
        await readBits(storage, memory, { start: offset * 8, bits: length * 8 }),
        length,
      );
    case 'implicitPointer':
      throw new UnavailableError('synthetic pointer');
    case 'missing':
      throw new UnavailableError(storage.reason);
  }
}

export async function writeStorage(
  storage: Storage,
  memory: Memory,
  offset: number,
  bytes: Uint8Array,
): Promise<void> {
  if (storage.kind === 'memory') return memory.write((storage.address + offset) >>> 0, bytes);
  if (storage.kind === 'pieces') {
    const range = { start: offset * 8, bits: bytes.length * 8 };
    return writeBits(storage, memory, range, toUnsigned(bytes));
  }
  if (storage.kind !== 'register') throw noHome();
  if (offset === 0 && bytes.length === storage.size) return storage.write(bytes);
  const whole = Uint8Array.from(await storage.read());
  within(whole, offset, bytes.length).set(bytes);
  return storage.write(whole);
}

export async function readBits(storage: Storage, memory: Memory, range: BitRange): Promise<bigint> {
  if (storage.kind === 'pieces') {
    const parts = split(storage.pieces, range).map(
      async (part) => (await readBits(part.storage, memory, part)) << part.shift,
    );
    return (await Promise.all(parts)).reduce((sum, part) => sum | part, 0n);
  }
  const { offset, length, shift } = bytesAround(range);
  const bytes = await readStorage(storage, memory, offset, length);
  return BigInt.asUintN(range.bits, toUnsigned(bytes) >> shift);
}

export async function writeBits(
  storage: Storage,
  memory: Memory,
  range: BitRange,
  value: bigint,
): Promise<void> {
  if (storage.kind === 'pieces') {
    if (!isWritable(storage, range)) throw noHome();
    for (const part of split(storage.pieces, range)) {
      await writeBits(part.storage, memory, part, value >> part.shift);
    }
    return;
  }
  const { offset, length, shift } = bytesAround(range);
  const old = toUnsigned(await readStorage(storage, memory, offset, length));
  const mask = ((1n << BigInt(range.bits)) - 1n) << shift;
  const merged = (old & ~mask) | ((value << shift) & mask);
  await writeStorage(storage, memory, offset, fromInteger(merged, length));
}

export function isWritable(storage: Storage, { start, bits }: BitRange): boolean {
  if (storage.kind !== 'pieces') return storage.kind === 'memory' || storage.kind === 'register';
  return storage.pieces
    .filter((piece) => piece.start < start + bits && piece.start + piece.bits > start)
    .every((piece) => isWritable(piece.storage, piece));
}

function noHome(): UserError {
  return new UserError('It cannot be changed: it is in no register and no memory here.');
}

function within(bytes: Uint8Array, offset: number, length: number): Uint8Array {
  if (offset < 0 || offset + length > bytes.length) throw new UnavailableError('out of bounds');
  return bytes.subarray(offset, offset + length);
}

function bytesAround({ start, bits }: BitRange): { offset: number; length: number; shift: bigint } {
  const offset = Math.floor(start / 8);
  const end = Math.ceil((start + bits) / 8);
  return { offset, length: end - offset, shift: BigInt(end * 8 - start - bits) };
}

/** The part of each piece that a range covers, and how far up it lies in the range's value. */
function split(
  pieces: readonly StoragePiece[],
  range: BitRange,
): (BitRange & { storage: Storage; shift: bigint })[] {
  const end = range.start + range.bits;
  const parts = pieces.flatMap(({ start, bits, storage, skip }) => {
    const [from, to] = [Math.max(start, range.start), Math.min(start + bits, end)];
    if (from >= to) return [];
    return { storage, start: skip + from - start, bits: to - from, shift: BigInt(end - to) };
  });
  if (parts.reduce((sum, { bits }) => sum + bits, 0) < range.bits) {
    throw new UnavailableError(OPTIMIZED_OUT);
  }
  return parts;
}
