import { linkerSymbolsOf, sectionsOf, type ElfFile } from '../elf';
import type { DebugInfo, SymbolTable, Warn } from '../model';
import { createSymbolTable } from '../symbol-table';
import { DebugFile, debugSectionOf } from './debug-file';
import { Dwarf1Info, type SearchOptions } from './debug-info';
import { LinkedLayout } from './linked-layout';

export interface Dwarf1Options extends SearchOptions {
  /** The program's symbols, with their origins if a map gives them. Default: the file's own. */
  readonly symbols?: SymbolTable;
}

export function hasDwarf1(elf: ElfFile): boolean {
  return debugSectionOf(elf) !== undefined;
}

/** The DWARF 1 in a linked program, a module or a lone object. It is read as it is asked for. */
export function readDwarf1(elf: ElfFile, warn: Warn, options: Dwarf1Options = {}): DebugInfo {
  const file = new DebugFile(elf, warn);
  const symbols =
    options.symbols ??
    createSymbolTable(file.attempt(() => linkerSymbolsOf(elf)) ?? [], sectionsOf(elf));
  return new Dwarf1Info((complete) => new LinkedLayout(file, symbols, complete), options);
}

/** The base names of the files that it has code from, in lower case. Reads unit headers only. */
export function dwarf1SourceNames(elf: ElfFile, warn: Warn): string[] {
  return new DebugFile(elf, warn).sourceNames();
}
