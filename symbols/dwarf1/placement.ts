import type { AddressRange, LinkAddress } from '../model';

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

/** A linker map names the object that a symbol came from; a symbol table, the source file. */
export const namesObject = (origin = ''): boolean => /\.o(?:bj)?$/i.test(origin);

/** `d_a_npc` for `lib.a d_a_npc.o`, `src\d_a_npc.cpp` and `d_a_npc.cpp.obj`. */
export function stemOf(origin: string): string {
  const member = origin.trim().replace(/^.*\.(?:a|lib)[ (](.*?)\)?$/i, '$1');
  const baseName = member.slice(Math.max(member.lastIndexOf('/'), member.lastIndexOf('\\')) + 1);
  return baseName.toLowerCase().replace(/(?:\.(?:c|cc|cp|cpp|cxx|s))?(?:\.o|\.obj)?$/, '');
}
