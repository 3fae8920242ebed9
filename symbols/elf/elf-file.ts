import { ByteReader } from '../bytes/byte-reader';
import { type ByteSource, FileSource, memorySource } from '../bytes/byte-source';
import type { LinkAddress } from '../model';
import { decompress } from './compression';
import { SectionFlag, SectionType, SYMBOL_SIZE } from './constants';
import { type ElfSection, type ElfSegment, readHeaders } from './headers';
import {
  applyRelocations,
  decodeRelocations,
  type Relocation,
  type RelocationTable,
} from './relocations';
import { type ElfSymbol, RawSymbols } from './symbols';

/** Where a linker that writes no ELF has put the parts of a relocatable one. */
export interface Placement {
  /** Link addresses, by index. Any other section occupies no memory. */
  readonly sections: ReadonlyMap<number, LinkAddress>;
  /** For a weak symbol, the copy that is in use. */
  readonly winners?: ReadonlyMap<string, LinkAddress>;
}

/** Reads the headers only. The file is opened again, briefly, for each later read. */
export function openElf(path: string, placement?: Placement): ElfFile {
  return new ElfFile(new FileSource(path), path, placement);
}

export function parseElf(bytes: Uint8Array, path: string): ElfFile {
  return new ElfFile(memorySource(bytes), path);
}

/** A 32-bit big-endian PowerPC ELF. Anything that reads may throw a SymbolError. */
export class ElfFile {
  /** An object or a partial link, whose sections have made-up link addresses. */
  readonly relocatable: boolean;
  readonly entry: LinkAddress | undefined;
  /** By index. Names can repeat. */
  readonly sections: readonly ElfSection[];
  readonly segments: readonly ElfSegment[];
  private decodedSymbols: readonly ElfSymbol[] | undefined;
  private readonly loaded = new Map<number, Buffer>();

  constructor(
    readonly source: ByteSource,
    readonly path: string,
    private readonly placement?: Placement,
  ) {
    const headers = source.batch(() => readHeaders(source, path));
    this.relocatable = headers.relocatable;
    this.entry = headers.relocatable ? undefined : headers.entry;
    this.sections = !placement
      ? headers.sections
      : headers.sections.map((section) => {
          const address = placement.sections.get(section.index);
          const flags = section.flags & ~SectionFlag.alloc;
          return address === undefined ? { ...section, flags } : { ...section, address };
        });
    this.segments = headers.segments;
  }

  /** The first section of that name. `.debug_x` also finds a compressed `.zdebug_x`. */
  section(name: string): ElfSection | undefined {
    const packed = name.replace(/^\.debug_/, '.zdebug_');
    return this.sections.find((section) => section.name === name || section.name === packed);
  }

  /** How errors name a section. */
  describe(section: ElfSection): string {
    return `${section.name || `Section ${section.index}`} of ${this.path}`;
  }

  /** A section's bytes, decompressed. Read afresh at each call, and empty for bss. */
  data(section: ElfSection): Buffer {
    if (!hasContents(section)) return Buffer.alloc(0);
    const stored = this.source.read(section.offset, section.size);
    return decompress(section, stored, this.describe(section));
  }

  /**
   * Like `data`, with a relocatable file's data relocations applied. Code and variables get link
   * addresses, references into debug sections get offsets, and undefined symbols count as 0.
   * @param resolve Gives other values: what to store for a symbol and an addend.
   */
  relocated(section: ElfSection, resolve?: (symbol: ElfSymbol, addend: number) => number): Buffer {
    return this.source.batch(() => {
      const data = this.data(section);
      if (!this.relocatable) return data;
      const { winners } = this.placement ?? {};
      resolve ??=
        winners &&
        (({ name, binding, address = 0 }, addend) =>
          ((binding === 'weak' ? winners.get(name) : undefined) ?? address) + addend);
      for (const table of this.relocationTables(section)) {
        const raw = resolve ? undefined : this.rawSymbols();
        applyRelocations(data, section.address, table, (index, addend) => {
          if (!resolve) return (raw?.addressOf(index) ?? 0) + addend;
          const symbol = this.symbols[index];
          if (!symbol) throw table.entries.damaged('a relocation names no symbol');
          return resolve(symbol, addend);
        });
      }
      return data;
    });
  }

  /** Every relocation of a section, those of instructions too. Read afresh at each call. */
  relocations(section: ElfSection): Relocation[] {
    return this.relocationTables(section).flatMap((table) => [...decodeRelocations(table)]);
  }

  /** Reads nothing. */
  get hasSymbols(): boolean {
    return (this.sectionOfType(SectionType.symtab)?.size ?? 0) >= SYMBOL_SIZE;
  }

  /** By index, the null symbol included. Read on first use, and kept. */
  get symbols(): readonly ElfSymbol[] {
    return (this.decodedSymbols ??= [...this.selectSymbols(() => true)]);
  }

  /**
   * Reads some symbols afresh. CodeWarrior gives every debug entry a symbol, so decoding a whole
   * table can cost a hundred times more.
   * @param wanted Takes a section's index, or one of `SectionIndex`.
   */
  *selectSymbols(wanted: (section: number, isLocal: boolean) => boolean): Generator<ElfSymbol> {
    const names = this.sections[this.sectionOfType(SectionType.symtab)?.link ?? -1];
    if (!names) return;
    const [raw, reader] = this.source.batch(() => [this.rawSymbols(), this.reader(names)] as const);
    if (!raw) return;
    for (let index = raw.next(0, wanted); index >= 0; index = raw.next(index + 1, wanted)) {
      yield raw.decode(index, reader);
    }
  }

  /** The unrelocated bytes at a link address. The section that holds them is kept in memory. */
  bytesAt(address: LinkAddress, length: number): Uint8Array | undefined {
    const holds = (start: number, size: number): boolean =>
      length >= 0 && address >= start && address + length <= start + size;
    const home =
      this.sections.find(
        (s) => s.flags & SectionFlag.alloc && hasContents(s) && holds(s.address, s.size),
      ) ?? (this.sections.length > 0 ? undefined : this.segmentHolding(holds));
    if (!home) return undefined;
    let bytes = this.loaded.get(home.address);
    if (!bytes) this.loaded.set(home.address, (bytes = this.source.read(home.offset, home.size)));
    return bytes.subarray(address - home.address, address - home.address + length);
  }

  private segmentHolding(
    holds: (start: number, size: number) => boolean,
  ): { address: number; offset: number; size: number } | undefined {
    const segment = this.segments.find(({ address, fileSize }) => holds(address, fileSize));
    return segment && { ...segment, size: segment.fileSize };
  }

  private reader(section: ElfSection): ByteReader {
    return new ByteReader(this.data(section), this.describe(section));
  }

  private relocationTables(section: ElfSection): RelocationTable[] {
    const isTable = ({ type, info }: ElfSection): boolean =>
      (type === SectionType.rela || type === SectionType.rel) && info === section.index;
    return this.sections.filter(isTable).map((table) => ({
      entries: this.reader(table),
      hasAddends: table.type === SectionType.rela,
    }));
  }

  private sectionOfType(type: number): ElfSection | undefined {
    return this.sections.find((section) => section.type === type);
  }

  private rawSymbols(): RawSymbols | undefined {
    const table = this.sectionOfType(SectionType.symtab);
    if (!table) return undefined;
    const big = this.sectionOfType(SectionType.symtabShndx);
    const { sections, relocatable } = this;
    return new RawSymbols(this.reader(table), big && this.reader(big), sections, relocatable);
  }
}

function hasContents({ type, size }: ElfSection): boolean {
  return type !== SectionType.nobits && type !== SectionType.null && size > 0;
}
