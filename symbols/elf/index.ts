export { RelocationType, SectionFlag, SectionType } from './constants';
export { ElfFile, openElf, parseElf } from './elf-file';
export type { ElfSection } from './headers';
export type { Relocation } from './relocations';
export type { ElfSymbol } from './symbols';
export { linkerSymbolsOf, sectionsOf } from './to-model';
