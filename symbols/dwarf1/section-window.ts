import { SectionType, type ElfFile, type ElfSection } from '../elf';
import { SYMBOL_SIZE } from '../elf/constants';

const PAGE_SIZE = 4096;
const RELOCATION_SIZE = 12;

/**
 * Reads small pieces of a section, relocated, without reading the section or its relocations
 * whole. It relies on these being in order, as CodeWarrior writes them; others may be missed.
 */
export class SectionWindow {
  private readonly pages = new Map<number, Buffer>();
  private readonly relocations: ElfSection | undefined;

  constructor(
    private readonly elf: ElfFile,
    private readonly section: ElfSection,
  ) {
    this.relocations = elf.sections.find(
      ({ type, info }) => elf.relocatable && type === SectionType.rela && info === section.index,
    );
  }

  read(offset: number, length: number): Buffer {
    const bytes = this.elf.source.read(this.section.offset + offset, length);
    const table = this.relocations;
    if (!table) return bytes;
    const count = Math.floor(table.size / RELOCATION_SIZE);
    for (let index = this.firstFrom(table, count, offset); index < count; index++) {
      const at = index * RELOCATION_SIZE;
      const place = this.word(table, at) - offset;
      if (place < 0 || place + 4 > length) break;
      const value =
        this.addressOf(table, this.word(table, at + 4) >>> 8) + this.word(table, at + 8);
      bytes.writeUInt32BE(value >>> 0, place);
    }
    return bytes;
  }

  private firstFrom(table: ElfSection, count: number, offset: number): number {
    let [low, high] = [0, offset === 0 ? 0 : count];
    // The units of headers come last and are short, so one page often serves them all.
    const lastPage = Math.max(0, count - Math.floor(PAGE_SIZE / RELOCATION_SIZE));
    if (high > 0 && this.word(table, lastPage * RELOCATION_SIZE) < offset) low = lastPage;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.word(table, middle * RELOCATION_SIZE) < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private addressOf(table: ElfSection, symbol: number): number {
    const symbols = this.elf.sections[table.link];
    if (symbols?.type !== SectionType.symtab) return 0;
    const home = this.elf.sections[this.word(symbols, symbol * SYMBOL_SIZE + 12) & 0xffff];
    return (home?.address ?? 0) + this.word(symbols, symbol * SYMBOL_SIZE + 4);
  }

  private word(section: ElfSection, at: number): number {
    if (at + 4 > section.size) return 0;
    const start = at - (at % PAGE_SIZE);
    const position = section.offset + start;
    let page = this.pages.get(position);
    if (!page) {
      page = this.elf.source.read(position, Math.min(PAGE_SIZE, section.size - start));
      this.pages.set(position, page);
    }
    return at - start + 4 <= page.length ? page.readUInt32BE(at - start) : 0;
  }
}
