// The reference lets every program that compiles this file see elfy's types.
// eslint-disable-next-line @typescript-eslint/triple-slash-reference
/// <reference path="./elfy.d.ts" />
import { Parser, type FileHeader } from 'elfy';
import { ByteReader } from '../bytes/byte-reader';
import type { ByteSource } from '../bytes/byte-source';
import { SymbolError } from '../errors';
import type { LinkAddress } from '../model';
import {
  FILE_HEADER_SIZE,
  PROGRAM_HEADER_SIZE,
  SECTION_HEADER_SIZE,
  SectionFlag,
  SectionIndex,
  SectionType,
} from './constants';

export interface ElfSection {
  readonly index: number;
  readonly name: string;
  readonly type: number;
  readonly flags: number;
  /** 0 for a section that occupies no memory, so that references into it are plain offsets. */
  readonly address: LinkAddress;
  /** `sh_addr`, which in a relocatable file means little. */
  readonly statedAddress: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
  readonly info: number;
  readonly alignment: number;
  readonly entrySize: number;
}

/** A stretch of the file that is loaded into memory. */
export interface ElfSegment {
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly memorySize: number;
  readonly executable: boolean;
  readonly writable: boolean;
}

export interface ElfHeaders {
  readonly relocatable: boolean;
  readonly entry: number;
  readonly sections: readonly ElfSection[];
  readonly segments: readonly ElfSegment[];
}

/** Far from zero, where linkers put discarded code, and from the console's memory. */
const FIRST_LINK_ADDRESS = 0x1000_0000;
/** Keeps the address just past one section out of the next. */
const SECTION_GAP = 0x100;
const LOADABLE_SEGMENT = 1;

export function readHeaders(source: ByteSource, path: string): ElfHeaders {
  const header = readFileHeader(source, path);
  const table = (offset: number, size: number): ByteReader => {
    if (offset + size > source.size) throw truncated(path);
    return new ByteReader(source.read(offset, size), path);
  };
  const relocatable = header.type === 'rel';
  const sections = readSections(header, table, path);
  for (const { type, offset, size } of sections) {
    const inFile = type !== SectionType.nobits && type !== SectionType.null && size > 0;
    if (inFile && offset + size > source.size) throw truncated(path);
  }
  if (relocatable) layOut(sections, path);
  const segments = relocatable ? [] : readSegments(header, table);
  if (segments.some(({ offset, fileSize }) => fileSize > 0 && offset + fileSize > source.size)) {
    throw truncated(path);
  }
  return { relocatable, entry: header.entry, sections, segments };
}

function truncated(path: string): SymbolError {
  return new SymbolError(`${path} is truncated or damaged. Rebuild it, or copy it again.`);
}

function readFileHeader(source: ByteSource, path: string): FileHeader {
  const bytes = Buffer.alloc(64);
  const start = source.read(0, Math.min(bytes.length, source.size));
  start.copy(bytes);
  if (!'\x7fELF'.startsWith(start.toString('latin1', 0, 4))) {
    throw new SymbolError(`${path} is not an ELF file. Use the .elf that the linker wrote.`);
  }
  if (start.length < FILE_HEADER_SIZE) throw truncated(path);
  let header: FileHeader;
  try {
    header = new Parser().parseHeader(bytes);
  } catch {
    throw truncated(path);
  }
  if (header.machine !== 'ppc' || header.class !== '32' || header.endian !== 'msb') {
    const order = header.endian === 'msb' ? 'big' : 'little';
    const kind = `${header.class}-bit ${order}-endian ${header.machine ?? 'code of another kind'}`;
    throw new SymbolError(
      `${path} is not a 32-bit big-endian PowerPC file: it holds ${kind}. Use the one built for GameCube or Wii.`,
    );
  }
  const sized = (offset: number, count: number, size: number, expected: number): boolean =>
    offset === 0 || count === 0 || size === expected;
  if (
    !sized(header.shoff, header.shnum, header.shentsize, SECTION_HEADER_SIZE) ||
    !sized(header.phoff, header.phnum, header.phentsize, PROGRAM_HEADER_SIZE)
  ) {
    throw truncated(path);
  }
  return header;
}

type Table = (offset: number, size: number) => ByteReader;
type DraftSection = { -readonly [K in keyof ElfSection]: ElfSection[K] };

function readSections(header: FileHeader, table: Table, path: string): DraftSection[] {
  if (header.shoff === 0) return [];
  // With 65,280 sections or more, the true count and index are kept in section 0.
  const count = header.shnum || readSection(table(header.shoff, SECTION_HEADER_SIZE), 0).size;
  const reader = table(header.shoff, count * SECTION_HEADER_SIZE);
  const sections = Array.from({ length: count }, (_, index) => readSection(reader, index));
  const namesIndex =
    header.shstrndx === SectionIndex.extended ? (sections[0]?.link ?? 0) : header.shstrndx;
  if (namesIndex === SectionIndex.undefined) return sections;
  const namesSection = sections[namesIndex];
  if (!namesSection) throw truncated(path);
  const names = table(namesSection.offset, namesSection.size);
  for (const section of sections) {
    reader.offset = section.index * SECTION_HEADER_SIZE;
    names.offset = reader.u32();
    section.name = names.cString();
  }
  return sections;
}

function readSection(reader: ByteReader, index: number): DraftSection {
  reader.skip(4);
  const type = reader.u32();
  const flags = reader.u32();
  const statedAddress = reader.u32();
  return {
    index,
    name: '',
    type,
    flags,
    address: flags & SectionFlag.alloc ? statedAddress : 0,
    statedAddress,
    offset: reader.u32(),
    size: reader.u32(),
    link: reader.u32(),
    info: reader.u32(),
    alignment: reader.u32(),
    entrySize: reader.u32(),
  };
}

/** Gives each section of a relocatable file link addresses of its own. */
function layOut(sections: readonly DraftSection[], path: string): void {
  let next = FIRST_LINK_ADDRESS;
  for (const section of sections) {
    if (!(section.flags & SectionFlag.alloc)) continue;
    section.address = next;
    next += (Math.ceil(section.size / SECTION_GAP) + 1) * SECTION_GAP;
  }
  if (next > 0x8000_0000) throw truncated(path);
}

function readSegments(header: FileHeader, table: Table): ElfSegment[] {
  if (header.phoff === 0) return [];
  const reader = table(header.phoff, header.phnum * PROGRAM_HEADER_SIZE);
  const segments: ElfSegment[] = [];
  while (!reader.atEnd) {
    const entry = reader.sub(PROGRAM_HEADER_SIZE);
    if (entry.u32() !== LOADABLE_SEGMENT) continue;
    const [offset, address] = [entry.u32(), entry.u32()];
    entry.skip(4);
    const [fileSize, memorySize, flags] = [entry.u32(), entry.u32(), entry.u32()];
    const [executable, writable] = [(flags & 1) !== 0, (flags & 2) !== 0];
    segments.push({ offset, address, fileSize, memorySize, executable, writable });
  }
  return segments;
}
