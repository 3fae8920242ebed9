import { SymbolError } from '../errors';

interface DolSegment {
  readonly kind: 'code' | 'data' | 'bss';
  readonly address: number;
  readonly size: number;
  /** Absent for bss. */
  readonly bytes?: Uint8Array;
}

export interface Dol {
  readonly entry: number;
  /** By address, and never overlapping. */
  readonly segments: readonly DolSegment[];
}

export const DOL_HEADER_SIZE = 0x100;
const SLOTS = 18;
const CODE_SLOTS = 7;
const FIELD = { offsets: 0, addresses: 0x48, sizes: 0x90, bss: 0xd8, bssSize: 0xdc, entry: 0xe0 };

/** A DOL has no magic number. What marks one is code that lies after the header and loads to RAM. */
export function looksLikeDol(head: Buffer): boolean {
  if (head.length < DOL_HEADER_SIZE) return false;
  const code = usedSlots(head).filter(({ slot }) => slot < CODE_SLOTS);
  return code.length > 0 && code.every((s) => s.offset >= DOL_HEADER_SIZE && isInRam(s));
}

export function dolSize(head: Buffer): number {
  return Math.max(...usedSlots(head).map(({ offset, size }) => offset + size));
}

export function parseDol(file: Buffer, path: string): Dol {
  if (file.length < DOL_HEADER_SIZE) throw truncated(path);
  if (!looksLikeDol(file)) {
    throw new SymbolError(`${path} is not a DOL: its header names no code in the console's RAM.`);
  }
  const loaded = usedSlots(file).map(({ slot, offset, address, size }): DolSegment => {
    // Some tools round the last size up to 32 bytes without padding the file.
    if (offset + size > file.length + 31 || offset >= file.length) throw truncated(path);
    const bytes = file.subarray(offset, offset + size);
    return { kind: slot < CODE_SLOTS ? 'code' : 'data', address, size: bytes.length, bytes };
  });
  const segments = withoutOverlaps(loaded);
  const bss = { address: file.readUInt32BE(FIELD.bss), size: file.readUInt32BE(FIELD.bssSize) };
  if (isInRam(bss)) segments.push(...bssAround(segments, bss.address, bss.address + bss.size));
  return { entry: file.readUInt32BE(FIELD.entry), segments: segments.sort(byAddress) };
}

function truncated(path: string): SymbolError {
  return new SymbolError(`${path} is truncated. Build or extract it again.`);
}

function usedSlots(
  head: Buffer,
): { slot: number; offset: number; address: number; size: number }[] {
  return Array.from({ length: SLOTS }, (_, slot) => ({
    slot,
    offset: head.readUInt32BE(FIELD.offsets + slot * 4),
    address: head.readUInt32BE(FIELD.addresses + slot * 4),
    size: head.readUInt32BE(FIELD.sizes + slot * 4),
  })).filter(({ size }) => size > 0);
}

function isInRam({ address, size }: { address: number; size: number }): boolean {
  return address >= 0x80000000 && address + size <= 0x98000000;
}

function byAddress(a: DolSegment, b: DolSegment): number {
  return a.address - b.address;
}

/** Rounded sizes can reach into the next segment, which is then the true owner. */
function withoutOverlaps(segments: DolSegment[]): DolSegment[] {
  return segments.sort(byAddress).flatMap((segment, index) => {
    const room = (segments[index + 1]?.address ?? Infinity) - segment.address;
    return room > 0 ? { ...segment, size: Math.min(segment.size, room) } : [];
  });
}

/** The header's one bss range also spans the small-data segments that lie between its parts. */
function bssAround(loaded: readonly DolSegment[], start: number, end: number): DolSegment[] {
  const parts: DolSegment[] = [];
  for (const { address, size } of [...loaded, { address: end, size: 0 }]) {
    const partEnd = Math.min(address, end);
    if (partEnd > start) parts.push({ kind: 'bss', address: start, size: partEnd - start });
    start = Math.max(start, address + size);
  }
  return parts;
}
