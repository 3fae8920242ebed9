import type { LinkerSymbol, Section } from '../model';
import { SectionFlag, SectionIndex } from './constants';
import type { ElfFile } from './elf-file';
import type { ElfSection } from './headers';
import type { ElfSymbol } from './symbols';

/** The sections that occupy memory, by address. A file with no section table has its segments. */
export function sectionsOf(elf: ElfFile): Section[] {
  const sections: Section[] =
    elf.sections.length > 0
      ? elf.sections.filter(occupiesMemory).map(({ index, name, address, size, flags }) => ({
          index,
          name,
          address,
          size,
          executable: (flags & SectionFlag.exec) !== 0,
          writable: (flags & SectionFlag.write) !== 0,
        }))
      : elf.segments.map(({ address, memorySize, executable, writable }, index) => ({
          index,
          name: executable ? '.text' : '.data',
          address,
          size: memorySize,
          executable,
          writable,
        }));
  return sections.filter(({ size }) => size > 0).sort((a, b) => a.address - b.address);
}

/**
 * The names of code and data, in table order. A linked program's absolute symbols are kept, as
 * labels where they have no type. A module's are left out: they are not link addresses.
 */
export function linkerSymbolsOf(elf: ElfFile): LinkerSymbol[] {
  const found: LinkerSymbol[] = [];
  let file: string | undefined;
  const inMemory = elf.sections.map(occupiesMemory);
  for (const symbol of elf.selectSymbols(
    (index) => index === SectionIndex.absolute || inMemory[index] === true,
  )) {
    const { name, address, size, section } = symbol;
    if (symbol.type === 'file') file = name || undefined;
    const kind = kindOf(symbol);
    if (!kind || name === '' || address === undefined) continue;
    if (!section && elf.relocatable) continue;
    const global = symbol.binding !== 'local';
    // Local symbols follow the name of their file; global ones come after all files.
    if (global || file === undefined) found.push({ name, address, size, kind, global });
    else found.push({ name, address, size, kind, global, origin: file });
  }
  return found;
}

function occupiesMemory({ flags }: ElfSection): boolean {
  return (flags & SectionFlag.alloc) !== 0 && (flags & SectionFlag.tls) === 0;
}

function kindOf({ type }: ElfSymbol): LinkerSymbol['kind'] | undefined {
  if (type === 'none') return 'label';
  return type === 'function' || type === 'object' ? type : undefined;
}
