import type { ByteReader } from '../bytes/byte-reader';
import { RelocationType } from './constants';

export interface Relocation {
  /** From the start of the section that it changes. */
  readonly offset: number;
  readonly type: number;
  /** An index into `ElfFile.symbols`. */
  readonly symbol: number;
  /** Absent in a REL table, where the addend is the value in place. */
  readonly addend: number | undefined;
}

export interface RelocationTable {
  readonly entries: ByteReader;
  readonly hasAddends: boolean;
}

export function* decodeRelocations({ entries, hasAddends }: RelocationTable): Iterable<Relocation> {
  while (!entries.atEnd) {
    const offset = entries.u32();
    const info = entries.u32();
    const addend = hasAddends ? entries.i32() : undefined;
    yield { offset, type: info & 0xff, symbol: info >>> 8, addend };
  }
}

/**
 * Applies the relocations that data and debug sections use. Those of instructions are left alone.
 * This runs over hundreds of megabytes, so it makes no object per entry.
 */
export function applyRelocations(
  data: Buffer,
  sectionAddress: number,
  { entries, hasAddends }: RelocationTable,
  resolve: (symbol: number, addend: number) => number,
): void {
  while (!entries.atEnd) {
    const offset = entries.u32();
    const info = entries.u32();
    const addend = hasAddends ? entries.i32() : undefined;
    const type = info & 0xff;
    const width = widthOf(type);
    if (width === 0) continue;
    if (offset + width > data.length) throw entries.damaged('a relocation is out of bounds');
    let value = resolve(info >>> 8, addend ?? data.readIntBE(offset, width));
    if (type === RelocationType.rel32) value -= sectionAddress + offset;
    for (let at = offset + width - 1; at >= offset; at--, value >>= 8) data[at] = value;
  }
}

function widthOf(type: number): number {
  switch (type) {
    case RelocationType.addr32:
    case RelocationType.uaddr32:
    case RelocationType.rel32:
      return 4;
    case RelocationType.addr16:
    case RelocationType.uaddr16:
      return 2;
    default:
      return 0;
  }
}
