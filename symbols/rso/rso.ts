// RSO modules, and the `.sel` file, which has the same form and lists the main program's exports.
import { ByteReader } from '../bytes/byte-reader';
import { SymbolError } from '../errors';
import type { RelSection } from '../rel/rel';

export interface Rso {
  /** Mostly the path of the ELF that it was made from. */
  readonly name: string;
  readonly sections: readonly RelSection[];
  readonly exports: readonly RsoExport[];
}

export interface RsoExport {
  readonly name: string;
  readonly section: number;
  readonly offset: number;
}

/** Offsets in the header. */
// prettier-ignore
export const RSO = {
  next: 0, sectionCount: 8, sectionTable: 0xc, name: 0x10, nameSize: 0x14, version: 0x18,
  prologSection: 0x20, bssSection: 0x23, exports: 0x40, exportsSize: 0x44, exportNames: 0x48, size: 0x58,
};
export const ABSOLUTE_SECTION = 0xfff1;
export const RSO_LIMITS = { sections: 256, exports: 100_000, name: 4096 };
const EXPORT_SIZE = 16;

export function isRsoHeader(header: Buffer): boolean {
  if (header.length < RSO.size) return false;
  const count = header.readUInt32BE(RSO.sectionCount);
  return header.readUInt32BE(RSO.version) === 1 && count > 0 && count <= RSO_LIMITS.sections;
}

/** The file has no mark for code. It is where the entry points are, and what ends as a function does. */
export function isCodeSection(header: Buffer, index: number, lastWords: Buffer): boolean {
  const isBlr = (at: number): boolean => at >= 0 && lastWords.readUInt32BE(at) === 0x4e800020;
  const holdsEntry = header.subarray(RSO.prologSection, RSO.bssSection).includes(index);
  return holdsEntry || isBlr(lastWords.length - 4);
}

export function parseExports(table: Buffer, names: Buffer, path: string): RsoExport[] {
  const count = Math.min(Math.floor(table.length / EXPORT_SIZE), RSO_LIMITS.exports);
  return Array.from({ length: count }, (_, index) => {
    const word = (field: number): number => table.readUInt32BE(index * EXPORT_SIZE + 4 * field);
    const name = new ByteReader(names.subarray(word(0), word(0) + RSO_LIMITS.name), path).cString();
    return { name, offset: word(1), section: word(2) };
  });
}

export function parseRso(file: Buffer, path: string): Rso {
  if (!isRsoHeader(file))
    throw new SymbolError(`${path} is not an RSO of version 1. Build or extract it again.`);
  const word = (offset: number): number => file.readUInt32BE(offset);
  const span = (offset: number, size: number): Buffer => {
    if (offset + size > file.length)
      throw new SymbolError(`${path} is truncated. Build or extract it again.`);
    return file.subarray(offset, offset + size);
  };
  const table = span(word(RSO.sectionTable), 8 * word(RSO.sectionCount));
  const sections: RelSection[] = [];
  for (let index = 1; index < table.length / 8; index++) {
    const [offset, size] = [table.readUInt32BE(8 * index), table.readUInt32BE(8 * index + 4)];
    const bytes = offset > 0 && size > 0 ? span(offset, size) : undefined;
    const kind = !bytes ? 'bss' : isCodeSection(file, index, bytes) ? 'code' : 'data';
    if (size > 0) sections.push({ index, kind, size, bytes });
  }
  const exported = span(word(RSO.exports), word(RSO.exportsSize));
  return {
    name: span(word(RSO.name), Math.min(word(RSO.nameSize), RSO_LIMITS.name)).toString('latin1'),
    sections,
    exports: parseExports(exported, file.subarray(word(RSO.exportNames)), path),
  };
}
