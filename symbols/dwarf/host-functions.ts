import { append } from '../collections';
import { linkerSymbolsOf, type ElfFile } from '../elf';
import type { AddressRange, LinkAddress, LinkerSymbol } from '../model';

/** The program's own function symbols, for debug info that has no class or mangled names. */
export class HostFunctions {
  private readonly byAddress = new Map<LinkAddress, LinkerSymbol[]>();

  constructor(host: ElfFile) {
    for (const symbol of linkerSymbolsOf(host)) {
      if (symbol.kind === 'function') append(this.byAddress, symbol.address, symbol);
    }
  }

  /** umbra's converter puts functions from headers, and stripped ones, on top of other code. */
  isMisplaced(name: string, range: AddressRange): boolean {
    return this.byAddress.size > 0 && !this.covering(range).some((each) => spells(each, name));
  }

  /** Of several functions that the linker folded into one, that of the given bare name. */
  linkageName(name: string, range: AddressRange): string | undefined {
    const symbols = this.covering(range);
    return (symbols.find((each) => spells(each, name)) ?? symbols[0])?.name;
  }

  private covering({ start, end }: AddressRange): LinkerSymbol[] {
    return (this.byAddress.get(start) ?? []).filter(
      ({ size }) => size === 0 || size === end - start,
    );
  }
}

function spells({ name }: LinkerSymbol, bareName: string): boolean {
  // A template's name has arguments, which the symbol spells differently.
  const stem = bareName.replace(/<.*/, '');
  return name === bareName || name.startsWith(`${stem}__`) || name.startsWith(`${stem}<`);
}
