import { groupBy, once } from '../collections';
import type { Listing } from '../maps/listing';
import type { LinkerSymbol, Section } from '../model';
import { createSymbolTable } from '../symbol-table';
import { type Binary, toSection } from './binary';
import { boundPoints } from './bound-points';

/** Of a list for the right version of a game, most points in its code begin a function. */
const FIT = { leastPoints: 20, leastShare: 1 / 3 };

/** Adds a listing whose addresses are those of the game. It may describe more than the binary. */
export function addAbsoluteListing(
  binary: Binary,
  listing: Listing,
  onMisfit?: () => void,
): Binary {
  const { symbols, inCode, functions } = boundPoints(binary, listing.symbols);
  if (onMisfit && inCode >= FIT.leastPoints && functions < inCode * FIT.leastShare) {
    onMisfit();
    return binary;
  }
  const sections = [...binary.sections];
  let index = sections.reduce((most, section) => Math.max(most, section.index), 0);
  for (const listed of listing.sections) {
    const overlaps = ({ address, size }: Section): boolean =>
      address < listed.address + listed.size && listed.address < address + size;
    if (!sections.some(overlaps)) sections.push(toSection({ ...listed, index: ++index }));
  }
  sections.sort((a, b) => a.address - b.address);
  return addSymbols({ ...binary, sections }, listing, symbols);
}

/** Adds a module's listing, whose symbols count from the start of their sections. */
export function addRelativeListing(binary: Binary, listing: Listing): Binary {
  const sections = groupBy(binary.sections, ({ name }) => name);
  const placed = listing.symbols.flatMap((symbol) => {
    const section = sections.get(symbol.section ?? '')?.[0];
    const fits = section && symbol.offset + symbol.size <= section.size;
    return fits ? { ...symbol, address: section.address + symbol.offset } : [];
  });
  return addSymbols(binary, listing, boundPoints(binary, placed).symbols);
}

/** The binary's own names stand. A listing adds their origins, and names for what they leave. */
function addSymbols(binary: Binary, listing: Listing, listed: readonly LinkerSymbol[]): Binary {
  const isLinkerMap = listing.format === 'CodeWarrior map';
  if (binary.symbols.length === 0)
    return { ...binary, symbols: listed, hasAllOrigins: isLinkerMap };

  // Addresses above 2^31 are slow as keys.
  const byAddress = groupBy(listed, ({ address }) => address | 0);
  const known = new Set<LinkerSymbol>();
  let unlisted = 0;
  const own = binary.symbols.map((symbol) => {
    const { name, address, size, kind, global } = symbol;
    const twin = byAddress.get(address | 0)?.find((each) => each.name === name);
    if (twin) known.add(twin);
    else if (kind === 'function' && size > 0) unlisted++;
    return twin?.origin ? { name, address, size, kind, global, origin: twin.origin } : symbol;
  });
  const table = once(() => createSymbolTable(own, binary.sections));
  const isNew = (symbol: LinkerSymbol): boolean =>
    !known.has(symbol) &&
    !table().at(symbol.address)?.size &&
    !table()
      .named(symbol.name)
      .some(({ global }) => global);
  const hasAllOrigins = isLinkerMap && unlisted === 0;
  return { ...binary, symbols: [...own, ...listed.filter(isNew)], hasAllOrigins };
}
