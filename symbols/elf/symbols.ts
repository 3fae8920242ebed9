import type { ByteReader } from '../bytes/byte-reader';
import type { LinkAddress } from '../model';
import { SectionIndex, SYMBOL_SIZE } from './constants';
import type { ElfSection } from './headers';

export interface ElfSymbol {
  readonly index: number;
  /** Empty for most section symbols. */
  readonly name: string;
  /** `st_value`: in a relocatable file, an offset in its section. */
  readonly value: number;
  /** Absent where the symbol is undefined. In a debug section, this is an offset. */
  readonly address: LinkAddress | undefined;
  readonly size: number;
  readonly type: 'none' | 'object' | 'function' | 'section' | 'file' | 'other';
  readonly binding: 'local' | 'global' | 'weak';
  /** Absent where the symbol is undefined, absolute or common. */
  readonly section: ElfSection | undefined;
}

const TYPES = ['none', 'object', 'function', 'section', 'file'] as const;
const BINDINGS = ['local', 'global', 'weak'] as const;

/** A symbol table as it lies in the file. Names are needed by few callers, so they stay apart. */
export class RawSymbols {
  private readonly count: number;

  /** @param bigIndexes The section numbers that do not fit 16 bits, where the file has any. */
  constructor(
    private readonly table: ByteReader,
    private readonly bigIndexes: ByteReader | undefined,
    private readonly sections: readonly ElfSection[],
    private readonly relocatable: boolean,
  ) {
    this.count = Math.floor(table.end / SYMBOL_SIZE);
  }

  /** The first symbol from `index` on that is wanted, or -1. */
  next(index: number, wanted: (section: number, isLocal: boolean) => boolean): number {
    const { table } = this;
    for (; index < this.count; index++) {
      table.offset = index * SYMBOL_SIZE + 12;
      const fields = table.i32();
      const stated = fields & 0xffff;
      const section = stated === SectionIndex.extended ? this.sectionOf(index)?.index : stated;
      if (wanted(section ?? SectionIndex.undefined, fields >>> 28 === 0)) return index;
    }
    return -1;
  }

  addressOf(index: number): LinkAddress | undefined {
    const section = this.sectionOf(index);
    const { table } = this;
    table.offset = index * SYMBOL_SIZE + 4;
    const value = table.u32();
    if (section) return this.relocatable ? (section.address + value) >>> 0 : value;
    table.skip(6);
    return table.u16() === SectionIndex.absolute ? value : undefined;
  }

  decode(index: number, names: ByteReader): ElfSymbol {
    const address = this.addressOf(index);
    const section = this.sectionOf(index);
    const { table } = this;
    table.offset = index * SYMBOL_SIZE;
    names.offset = table.u32();
    const name = names.offset === 0 ? '' : names.cString();
    const value = table.u32();
    const size = table.u32();
    const info = table.u8();
    const type = TYPES[info & 0xf] ?? 'other';
    const binding = BINDINGS[info >> 4] ?? 'global';
    return { index, name, value, address, size, type, binding, section };
  }

  private sectionOf(index: number): ElfSection | undefined {
    this.table.offset = index * SYMBOL_SIZE + 14;
    const number = this.table.u16();
    if (number === SectionIndex.extended) {
      return this.bigIndexes && this.sections[this.bigIndexes.at(index * 4).u32()];
    }
    const real = number !== SectionIndex.undefined && number < SectionIndex.firstReserved;
    return real ? this.sections[number] : undefined;
  }
}
