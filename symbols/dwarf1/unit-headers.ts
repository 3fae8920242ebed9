import { ByteReader } from '../bytes/byte-reader';
import type { ElfFile, ElfSection } from '../elf';
import type { AddressRange } from '../model';
import { baseNameOf, isAbsoluteBuildPath } from '../sources/build-path';
import { SHORTEST_ENTRY, Tag } from './constants';
import { readEntry, type Entry } from './entry';
import { SectionWindow } from './section-window';

/** The code of one source file or header in one section. DWARF 1 calls this a compile unit. */
export interface UnitHeader {
  readonly path: string;
  /** The last component of the path, in lower case. */
  readonly baseName: string;
  readonly language: number | undefined;
  readonly code: AddressRange | undefined;
  readonly lineTable: number | undefined;
  /** Offsets in `.debug`: its own entry, its first child, and the end of its last. */
  readonly start: number;
  readonly children: number;
  readonly end: number;
}

export const hasCode = ({ code }: UnitHeader): boolean => !code || code.end > code.start;

type Read = (offset: number, length: number) => Buffer;

/** Holds a header with a bare file name, and little of what follows it. */
const USUAL_HEADER_SIZE = 128;

/**
 * Hops from header to header, reading little else.
 * @param found Receives each header, so that those before a damaged one are not lost.
 */
export function readUnitHeaders(elf: ElfFile, section: ElfSection, found: UnitHeader[]): void {
  const window = new SectionWindow(elf, section);
  const what = elf.describe(section);
  if (hop((offset, length) => window.read(offset, length), section.size, what, found)) return;
  walk(new ByteReader(elf.relocated(section), what), found);
}

/** False where a header's sibling does not lead to the next one. */
function hop(read: Read, size: number, what: string, found: UnitHeader[]): boolean {
  for (let offset = 0; offset + SHORTEST_ENTRY <= size;) {
    let bytes = read(offset, Math.min(USUAL_HEADER_SIZE, size - offset));
    const length = Math.max(bytes.readUInt32BE(0), 4);
    const tag = bytes.readUInt16BE(4);
    if (offset + length > size) return false;
    if (length < SHORTEST_ENTRY || tag === Tag.padding) {
      offset += length;
      continue;
    }
    if (tag !== Tag.compileUnit) return false;
    if (length > bytes.length) bytes = read(offset, length);
    const entry = readEntry(new ByteReader(bytes, what), offset);
    if (entry.sibling < entry.end || entry.sibling > size) return false;
    found.push(toHeader(entry, entry.sibling));
    offset = entry.sibling;
  }
  return true;
}

/** Finds the remaining headers by visiting every entry. */
function walk(reader: ByteReader, found: UnitHeader[]): void {
  let open: Entry | undefined;
  let offset = found.pop()?.start ?? 0;
  try {
    while (offset + SHORTEST_ENTRY <= reader.end) {
      reader.offset = offset;
      const length = Math.max(reader.u32(), 4);
      if (offset + length > reader.end) throw reader.damaged('an entry runs past its end');
      if (length >= SHORTEST_ENTRY && reader.u16() === Tag.compileUnit) {
        const next = readEntry(reader.at(offset), offset);
        if (open) found.push(toHeader(open, offset));
        open = next;
      }
      offset += length;
    }
  } finally {
    if (open) found.push(toHeader(open, offset));
  }
  if (!open) throw reader.damaged('it holds no compile unit');
}

function toHeader(entry: Entry, end: number): UnitHeader {
  const { name = '', folder, lowPc, highPc, language, lineTable } = entry;
  return {
    path: folder && !isAbsoluteBuildPath(name) ? `${folder.replace(/[\\/]$/, '')}/${name}` : name,
    baseName: baseNameOf(name).toLowerCase(),
    language,
    code: lowPc === undefined || highPc === undefined ? undefined : { start: lowPc, end: highPc },
    lineTable,
    start: entry.offset,
    children: entry.end,
    end,
  };
}
