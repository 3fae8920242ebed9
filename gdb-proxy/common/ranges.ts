import { TargetError } from '../errors';
import { wordToHex } from '../rsp/packet';
import type { Abilities, MemoryRange } from '../target';

export const MEM1 = 0x80000000;
export const MEM1_SIZE = 0x1800000;
export const MEM2 = 0x90000000;
export const MEM2_SIZE = 0x4000000;
/** With this bit set, an address reaches the same RAM past the cache. */
export const UNCACHED_OFFSET = 0x40000000;
const LOCKED_CACHE = 0xe0000000;

/** A bank of RAM and its uncached mirror. */
export function bank(start: number, size: number): MemoryRange[] {
  return [start, start + UNCACHED_OFFSET].map((at) => ({ start: at, end: at + size }));
}

/** The banks without their uncached mirrors, so that each byte of RAM is there once. */
export function cachedBanks(ranges: readonly MemoryRange[]): MemoryRange[] {
  return ranges.filter(({ start }) => start >= MEM1 && start < MEM1 + UNCACHED_OFFSET);
}

/** The cached address of the same byte. Anything outside the uncached mirror stays as it is. */
export function cached(address: number): number {
  return address >= MEM1 + UNCACHED_OFFSET && address < LOCKED_CACHE
    ? address - UNCACHED_OFFSET
    : address;
}

export function physical(address: number): number {
  return address & 0x3fffffff;
}

export function within(ranges: readonly MemoryRange[], address: number, length: number): boolean {
  if (!Number.isInteger(address) || !Number.isInteger(length) || length < 0) return false;
  return ranges.some(({ start, end }) => address >= start && address + length <= end);
}

export function requireWritable({ writable }: Abilities, address: number, length: number): void {
  if (within(writable, address, length)) return;
  throw new TargetError(
    `Cannot write ${spanText(address, length)}: that is outside the game's RAM.`,
  );
}

export function spanText(address: number, length: number): string {
  return `${length} byte${length === 1 ? '' : 's'} at 0x${wordToHex(address)}`;
}

export interface Span {
  readonly address: number;
  readonly length: number;
}

export function overlap(a: Span, b: Span): boolean {
  return a.address < b.address + b.length && b.address < a.address + a.length;
}

/** Consecutive pieces of at most `size` bytes. */
export function split(address: number, length: number, size: number): Span[] {
  const pieces = [];
  for (let done = 0; done < length; done += size) {
    pieces.push({ address: address + done, length: Math.min(size, length - done) });
  }
  return pieces;
}

/** The same for bytes that are to be written. */
export function splitBytes(
  address: number,
  bytes: Uint8Array,
  size: number,
): { address: number; bytes: Uint8Array }[] {
  return split(0, bytes.length, size).map(({ address: offset }) => ({
    address: address + offset,
    bytes: bytes.subarray(offset, offset + size),
  }));
}
