// umbra's converter makes DWARF 2 of DWARF 1 and gets some of it wrong. This keeps that from showing.
import { linkerSymbolsOf, type ElfFile } from '../elf';
import type { AddressRange, LinkAddress, LinkerSymbol, Place } from '../model';
import { getOrAdd } from './lookup';

/** The back chain and the callee's link-register slot lie below this offset from r1. */
const FIRST_STACK_SLOT = 8;

/**
 * r0 and the lowest stack slots are how CodeWarrior says "no home", and the converter leaves
 * the address of a static unrelocated.
 */
export function isTrustworthyPlace(place: Place): boolean {
  if (place.kind === 'register') return place.register !== 0;
  if (place.kind === 'relative') return place.register !== 1 || place.offset >= FIRST_STACK_SLOT;
  return false;
}

/** The functions of the program itself, which know the class names that the converter drops. */
export class HostFunctions {
  private readonly byAddress = new Map<LinkAddress, LinkerSymbol[]>();

  constructor(host: ElfFile | undefined) {
    for (const symbol of host ? linkerSymbolsOf(host) : []) {
      if (symbol.kind === 'function')
        getOrAdd(this.byAddress, symbol.address, () => []).push(symbol);
    }
  }

  /** The converter puts functions from headers, and stripped ones, on top of other code. */
  isMisplaced(name: string, range: AddressRange): boolean {
    return this.byAddress.size > 0 && this.linkageName(name, range) === undefined;
  }

  linkageName(name: string, { start, end }: AddressRange): string | undefined {
    // A template's name has arguments, which the symbol spells differently.
    const stem = name.replace(/<.*/, '');
    const fits = (symbol: LinkerSymbol): boolean =>
      (symbol.size === 0 || symbol.size === end - start) &&
      (symbol.name === name ||
        symbol.name.startsWith(`${stem}__`) ||
        symbol.name.startsWith(`${stem}<`));
    return this.byAddress.get(start)?.find(fits)?.name;
  }
}
