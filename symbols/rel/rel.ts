import { SymbolError } from '../errors';
import { isYaz0, unpackYaz0 } from './yaz0';

export interface RelSection {
  readonly index: number;
  readonly kind: 'code' | 'data' | 'bss';
  readonly size: number;
  /** Not yet relocated. Absent for bss. */
  readonly bytes?: Uint8Array;
}

/** A module as its .rel file has it. */
interface Rel {
  readonly id: number;
  /** The sections in use. */
  readonly sections: readonly RelSection[];
}

/** Enough of a file for `parseRelId`, compressed or not. */
export const REL_HEAD_SIZE = 0x100;
/** By version. */
const HEADER_SIZES = [undefined, 0x40, 0x48, 0x4c];
const FIELD = { id: 0, sectionCount: 0x0c, sectionTable: 0x10, version: 0x1c };
/** Relocations name a section in one byte, so real modules stay below 256. */
const MAX_SECTIONS = 4096;

/** Checks the header, which is all that `head` need hold, and gives the module's id. */
export function parseRelId(head: Buffer, path: string): number {
  const header = isYaz0(head) ? unpackYaz0(head, path, 0x4c) : head;
  if (header.length < FIELD.version + 4) throw truncated(path);
  const headerSize = HEADER_SIZES[header.readUInt32BE(FIELD.version)];
  const id = header.readUInt32BE(FIELD.id);
  if (!headerSize || id === 0 || header.readUInt32BE(FIELD.sectionCount) > MAX_SECTIONS) {
    throw new SymbolError(`${path} is not a REL of version 1 to 3. Build or extract it again.`);
  }
  if (header.length < headerSize) throw truncated(path);
  return id;
}

export function parseRel(stored: Buffer, path: string): Rel {
  const id = parseRelId(stored, path);
  const file = isYaz0(stored) ? unpackYaz0(stored, path) : stored;
  const count = file.readUInt32BE(FIELD.sectionCount);
  const table = file.readUInt32BE(FIELD.sectionTable);
  if (table + count * 8 > file.length) throw truncated(path);
  const sections: RelSection[] = [];
  for (let index = 0; index < count; index++) {
    const word = file.readUInt32BE(table + index * 8);
    const size = file.readUInt32BE(table + index * 8 + 4);
    const isCode = word % 2 === 1;
    const offset = isCode ? word - 1 : word;
    if (size === 0) continue;
    if (offset === 0) {
      sections.push({ index, kind: 'bss', size });
    } else {
      if (offset + size > file.length) throw truncated(path);
      const bytes = file.subarray(offset, offset + size);
      sections.push({ index, kind: isCode ? 'code' : 'data', size, bytes });
    }
  }
  return { id, sections };
}

function truncated(path: string): SymbolError {
  return new SymbolError(`${path} is truncated. Build or extract it again.`);
}
