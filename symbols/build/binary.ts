import type { Dol } from '../dol/dol';
import { type ElfFile, linkerSymbolsOf, sectionsOf } from '../elf';
import type { ListedSection } from '../maps/listing';
import type { LinkAddress, LinkerSymbol, Section, Warn } from '../model';
import { linkedDebugFile } from './debug-link';

/** A program's layout, names and bytes, from whichever kinds of file. */
export interface Binary {
  readonly path: string;
  readonly entry?: LinkAddress;
  readonly sections: readonly Section[];
  readonly symbols: readonly LinkerSymbol[];
  readonly bytesAt: (address: LinkAddress, length: number) => Uint8Array | undefined;
  /** The file with its symbols and debug info, which `strip` may have parted from its bytes. */
  readonly elf?: ElfFile;
  /** A second file with call-frame information: `.eh_frame` stays with the code. */
  readonly frames?: ElfFile;
  /** Objects, placed in it, that hold its debug info. */
  readonly parts?: readonly ElfFile[];
  /** A linker map has named every object that went into it. */
  readonly hasAllOrigins?: boolean;
}

/** A section of a file that has no ELF headers. */
export interface RawSection extends ListedSection {
  readonly index: number;
  readonly bytes?: Uint8Array;
}

export function elfBinary(elf: ElfFile): Binary {
  const { path, entry } = elf;
  const bytesAt: Binary['bytesAt'] = (address, length) => elf.bytesAt(address, length);
  return { path, entry, sections: sectionsOf(elf), symbols: linkerSymbolsOf(elf), bytesAt, elf };
}

/** An ELF together with the file that its `.gnu_debuglink` names. */
export function linkedElfBinary(elf: ElfFile, warn: Warn): Binary {
  const debug = linkedDebugFile(elf, warn);
  const binary = elfBinary(elf);
  if (!debug) return binary;
  const symbols = debug.hasSymbols ? linkerSymbolsOf(debug) : binary.symbols;
  return { ...binary, symbols, elf: debug, frames: elf };
}

/** A DOL's segments have no names, so they take those of the listed sections that they hold. */
export function dolBinary(dol: Dol, path: string, listed: readonly ListedSection[]): Binary {
  const sections = dol.segments.map((segment, index) => {
    const inside = listed.filter(
      ({ address, size }) =>
        address >= segment.address && address + size <= segment.address + segment.size + 32,
    );
    const largest = inside.sort((a, b) => b.size - a.size)[0];
    const name = largest?.name ?? (segment.kind === 'code' ? '.text' : `.${segment.kind}`);
    return { ...segment, index, name };
  });
  return { ...rawBinary(path, sections), entry: dol.entry };
}

export function rawBinary(path: string, raw: readonly RawSection[]): Binary {
  return {
    path,
    sections: raw.map(toSection).sort((a, b) => a.address - b.address),
    symbols: [],
    bytesAt(start, length) {
      const home = raw.find(
        ({ address, size }) => start >= address && start + length <= address + size,
      );
      return home?.bytes?.subarray(start - home.address, start - home.address + length);
    },
  };
}

export function toSection({ index, name, address, size, kind }: RawSection): Section {
  const writable = kind !== 'code' && !/^(\.(rodata|sdata2|[cd]tors)|_?extab)/.test(name);
  return { index, name, address, size, executable: kind === 'code', writable };
}
