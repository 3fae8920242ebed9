import { ByteReader } from '../bytes/byte-reader';
import { SectionType, type ElfFile, type ElfSymbol } from '../elf';
import { SYMBOL_SIZE } from '../elf/constants';
import { RawSymbols } from '../elf/symbols';

/**
 * The symbols of the sections that `wanted` accepts. Later compilers give every debug entry a
 * symbol, so decoding a whole table would cost a hundred times more.
 */
export function selectSymbols(
  elf: ElfFile,
  wanted: (sectionIndex: number, isLocal: boolean) => boolean,
): ElfSymbol[] {
  const table = elf.sections.find(({ type }) => type === SectionType.symtab);
  const strings = table && elf.sections[table.link];
  if (!table || !strings) return [];
  return elf.source.batch(() => {
    const bytes = elf.data(table);
    const reader = new ByteReader(bytes, elf.describe(table));
    const names = new ByteReader(elf.data(strings), elf.describe(strings));
    const raw = new RawSymbols(reader, undefined, elf.sections, elf.relocatable);
    const found: ElfSymbol[] = [];
    for (let index = 1; index < raw.count; index++) {
      const infoAndSection = bytes.readUInt32BE(index * SYMBOL_SIZE + 12);
      if (wanted(infoAndSection & 0xffff, infoAndSection >>> 28 === 0)) {
        found.push(raw.decode(index, names));
      }
    }
    return found;
  });
}
