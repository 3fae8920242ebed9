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
