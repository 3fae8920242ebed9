import { ByteWriter } from '../bytes/byte-writer';
import { SectionFlag, SectionType, type ElfFile, type ElfSection } from '../elf';
import { FILE_HEADER_SIZE, PROGRAM_HEADER_SIZE, SectionIndex } from '../elf/constants';
import { SymbolError } from '../errors';

/** Where the file header keeps the program headers' and the section headers' place and count. */
const FIELD = { phoff: 28, shoff: 32, phnum: 44, shnum: 48, shstrndx: 50 };
/** The place of a section in a file need not be better aligned than a cache line. */
const MAX_ALIGNMENT = 32;

export type DraftSection = { -readonly [K in keyof ElfSection]: ElfSection[K] } & {
  /** Absent while they are as in the input. */
  contents?: Uint8Array;
};

const BLANK = {
  name: '',
  type: SectionType.null,
  flags: 0,
  address: 0,
  statedAddress: 0,
  offset: 0,
  size: 0,
  link: 0,
  info: 0,
  alignment: 0,
  entrySize: 0,
};

/** An ELF file being edited. No section changes its index, since a REL refers to them by it. */
export class ElfDraft {
  readonly sections: DraftSection[];
  private readonly free: number[] = [];

  constructor(readonly input: ElfFile) {
    this.sections = input.sections.map((section) => ({ ...section }));
  }

  /** The tables of relocations that apply to a section. */
  relocationsOf({ index }: DraftSection): DraftSection[] {
    return this.sections.filter((section) => isRelocationTable(section) && section.info === index);
  }

  remove(section: DraftSection): void {
    for (const { index } of [section, ...this.relocationsOf(section)]) {
      this.sections[index] = { ...BLANK, index };
      this.free.push(index);
    }
  }

  add(fields: Partial<DraftSection>): DraftSection {
    const index = this.free.shift() ?? this.sections.length;
    if (index >= SectionIndex.firstReserved) {
      throw new SymbolError(
        `${this.input.path} has too many sections to convert: the limit is 65,279.`,
      );
    }
    return (this.sections[index] = {
      ...BLANK,
      alignment: 1,
      contents: new Uint8Array(),
      ...fields,
      index,
    });
  }

  contentsOf(section: DraftSection): Uint8Array {
    return section.contents ?? this.input.data(section);
  }

  serialize(): Buffer {
    const { input, sections } = this;
    const header = input.source.read(0, FILE_HEADER_SIZE);
    const out = new ByteWriter().bytes(input.source.read(0, this.loadedSize(header)));
    const keptSize = out.length;
    const names = new ByteWriter().u8(0);
    const nameOffsets = sections.map(({ name }) =>
      name === '' ? 0 : names.cString(name).length - Buffer.byteLength(name) - 1,
    );
    const namesSection = sections[header.readUInt16BE(FIELD.shstrndx)];
    if (
      !namesSection ||
      sections.some(({ type, link }) => type === SectionType.symtab && link === namesSection.index)
    ) {
      throw new SymbolError(
        `${input.path} has no table of section names of its own, so it cannot be converted.`,
      );
    }
    namesSection.contents = names.contents;
    const table = new ByteWriter();
    for (const section of sections) {
      const { index, type, flags, statedAddress, link, info, alignment, entrySize, contents } =
        section;
      let { offset, size } = section;
      const isEmpty = type === SectionType.null || type === SectionType.nobits || size === 0;
      if (contents || offset + (isEmpty ? 0 : size) > keptSize) {
        out.zeros(-out.length & (MAX_ALIGNMENT - 1));
        const bytes = contents ?? (isEmpty ? undefined : input.source.read(offset, size));
        [offset, size] = [out.length, bytes?.length ?? size];
        out.bytes(bytes ?? []);
      }
      const fields = [
        nameOffsets[index] ?? 0,
        type,
        flags,
        statedAddress,
        offset,
        size,
        link,
        info,
        alignment,
        entrySize,
      ];
      for (const field of fields) table.u32(field);
    }
    out.zeros(-out.length & 3);
    out.setU32(FIELD.shoff, out.length);
    const file = out.bytes(table.contents).contents;
    file.writeUInt16BE(sections.length, FIELD.shnum);
    return file;
  }

  /** How much of the file's start stays as it is, because program headers point into it. */
  private loadedSize(header: Buffer): number {
    const { relocatable, segments, sections, source } = this.input;
    if (relocatable) return FILE_HEADER_SIZE;
    const ends = [
      header.readUInt32BE(FIELD.phoff) + PROGRAM_HEADER_SIZE * header.readUInt16BE(FIELD.phnum),
      ...segments.map(({ offset, fileSize }) => offset + fileSize),
      ...sections
        .filter(({ flags, type }) => flags & SectionFlag.alloc && type !== SectionType.nobits)
        .map(({ offset, size }) => offset + size),
    ];
    return Math.min(
      source.size,
      ends.reduce((a, b) => Math.max(a, b), FILE_HEADER_SIZE),
    );
  }
}

export function isRelocationTable({ type }: DraftSection): boolean {
  return type === SectionType.rela || type === SectionType.rel;
}
