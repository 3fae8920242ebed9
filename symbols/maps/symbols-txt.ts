import { groupBy, lastAtOrBefore } from '../collections';
import { MAX_LINE_LENGTH, SectionExtents, type ListedSymbol, type Listing } from './listing';
import type { Split } from './splits-txt';

const ROW = /^(\S+?)\s*=\s*(?:([^\s:;]+):)?(0x[\da-f]{1,8}|\d{1,10})\s*;\s*(?:\/\/(.*))?$/i;

/**
 * Reads decomp-toolkit's `name = section:0xADDRESS; // attributes`. A module's addresses count
 * from the start of their section. `splits` name the source file of each symbol.
 */
export function parseSymbolsTxt(text: string, splits: readonly Split[] = []): Listing {
  const symbols: ListedSymbol[] = [];
  const badLines: number[] = [];
  const extents = new SectionExtents();
  const originOf = originFinder(splits);
  text.split('\n').forEach((rawLine, index) => {
    const line = rawLine.trim();
    if (line === '' || line.startsWith('//') || line.startsWith('#')) return;
    const row = line.length > MAX_LINE_LENGTH ? null : ROW.exec(line);
    const [, name, sectionText, addressText, attributes = ''] = row ?? [];
    const address = Number(addressText);
    const size = Number(/\bsize:(\S+)/.exec(attributes)?.[1] ?? 0);
    if (!name || !Number.isInteger(size) || size < 0 || address + size > 2 ** 32) {
      badLines.push(index + 1);
      return;
    }
    if (/\bstripped\b/.test(attributes)) return;
    const section = sectionText === 'ABS' ? undefined : sectionText;
    const type = /\btype:(\w+)/.exec(attributes)?.[1];
    const kind = type === 'function' || type === 'object' ? type : 'label';
    const global = !attributes.includes('scope:local');
    const origin = section && originOf(section, address);
    symbols.push({ name, address, size, kind, global, origin, section, offset: address });
    if (section) extents.include(section, address, address + size, kind === 'function');
  });
  for (const { section, start, end } of splits) extents.include(section, start, end);
  return { format: 'symbols.txt', sections: extents.toSections(), symbols, badLines };
}

function originFinder(
  splits: readonly Split[],
): (section: string, address: number) => string | undefined {
  const byStart = splits.toSorted((a, b) => a.start - b.start);
  const bySection = groupBy(byStart, ({ section }) => section);
  return (section, address) => {
    const sorted = bySection.get(section) ?? [];
    const split = sorted[lastAtOrBefore(sorted, address, ({ start }) => start)];
    return split && address < split.end ? split.source : undefined;
  };
}
