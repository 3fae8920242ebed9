// Quick looks at the names in an ELF, which decode next to nothing.
import { SectionType, type ElfFile } from '../elf';
import { decodeToolText } from '../text';

/** Where a line table's `header_length` lies. From version 5, two more bytes come before it. */
const HEADER_LENGTH_AT = 6;

/** The names of its symbols, as one text. */
export function stringTable(elf: ElfFile): string {
  const table = elf.sections.find(({ type }) => type === SectionType.symtab);
  const names = table && elf.sections[table.link];
  return names ? elf.data(names).toString('latin1') : '';
}

/** The functions that tell an object apart. Weak ones are shared, so they are the last resort. */
export function definedNames(elf: ElfFile): string[] {
  const functions = elf.symbols.filter(({ type, section }) => type === 'function' && section);
  const own = functions.filter(({ binding }) => binding !== 'weak');
  return (own.length > 0 ? own : functions).map(({ name }) => name);
}

/** Text that holds the name of every file in its DWARF 2 to 5 line tables. */
export function lineTableHeaders(elf: ElfFile): string {
  const [lineSection, stringSection] = [elf.section('.debug_line'), elf.section('.debug_line_str')];
  if (!lineSection) return '';
  const lines = elf.data(lineSection);
  const parts = stringSection ? [elf.data(stringSection)] : [];
  for (let at = 0; at + 12 <= lines.length; at += 4 + lines.readUInt32BE(at)) {
    const lengthAt = at + HEADER_LENGTH_AT + (lines.readUInt16BE(at + 4) >= 5 ? 2 : 0);
    const end = Math.min(
      lengthAt + 4 + lines.readUInt32BE(lengthAt),
      at + 4 + lines.readUInt32BE(at),
    );
    if (end > lengthAt + 4) parts.push(lines.subarray(lengthAt + 4, end));
  }
  const strings = Buffer.concat(parts).toString('latin1').split('\0');
  return [...new Set(strings)]
    .map((text) => (/[\x80-\xff]/.test(text) ? decodeToolText(Buffer.from(text, 'latin1')) : text))
    .join('\0');
}
