import type { AddressRange, LineRow, LinkAddress, LinkerSymbol, SymbolTable } from '../model';
import type { Compilation } from './compilation';

/** Where a program's DWARF 1 is kept: in the linked file, or in its objects. */
export interface Layout {
  readonly description: string;
  readonly symbols: SymbolTable;
  /** Listing them decodes none. Even one that was not linked may define a type. */
  compilations(): Iterable<Compilation>;
  /** Those that gave the program code or data. */
  linkedCompilations(): Iterable<Compilation>;
  /** Those that may have code in the range. */
  compilationsIn(range: AddressRange): readonly Compilation[];
  /** All the rows of the functions that may lie in the range. */
  rowsAround(range: AddressRange): LineRow[];
  /** Those that may have code from a file, by its base name in lower case. */
  compilationsFrom(baseName: string): readonly Compilation[];
  /** Those that are likely to define a variable. */
  compilationsDefining(symbol: LinkerSymbol): readonly Compilation[];
}

/** Where the linker put what a file's entries describe. Undefined means that it is not there. */
export interface Placement {
  /** @param range A whole function, at the file's own addresses. */
  code(range: AddressRange): AddressRange | undefined;
  /** @param address As the file has it: 0 where its symbol is undefined there. */
  data(address: number, linkageName: string): PlacedData | undefined;
}

export interface PlacedData {
  readonly address: LinkAddress;
  /** False where the unit merely uses the variable. */
  readonly isDefinition: boolean;
}
