import { groupBy, lastAtOrBefore, once } from './collections';
import { NameMatcher } from './demangle';
import type { LinkAddress, LinkerSymbol, Section, SymbolTable } from './model';

const KIND_RANK = { label: 0, object: 1, function: 2 };
/** Of more names than this for one address, as a damaged map can have, the rest are not weighed. */
const MAX_ALIASES = 64;
/** An address and an index below this fit one double exactly. */
const INDEX_SPAN = 2 ** 20;

export function createSymbolTable(
  symbols: readonly LinkerSymbol[],
  sections: readonly Section[],
): SymbolTable {
  const all = sortedByAddress(symbols);
  const byName = once(() => groupBy(all, ({ name }) => name));

  /** How far any symbol up to each index reaches, which bounds the search for one that covers. */
  const reach = once(() => {
    const reaches = new Float64Array(all.length);
    all.forEach(({ address, size }, index) => {
      reaches[index] = Math.max(index > 0 ? (reaches[index - 1] ?? 0) : 0, address + size);
    });
    return reaches;
  });

  function covering(address: LinkAddress, last: number): LinkerSymbol[] {
    const found: LinkerSymbol[] = [];
    const reaches = reach();
    for (let index = last; (reaches[index] ?? 0) > address && found.length < MAX_ALIASES; index--) {
      const symbol = all[index];
      if (!symbol || symbol.address < (found[0]?.address ?? 0)) break;
      if (symbol.kind !== 'label' && address < symbol.address + symbol.size) found.unshift(symbol);
    }
    return found;
  }

  /** A label names nothing beyond the next symbol, nor beyond its own size where it has one. */
  function nearestLabels(address: LinkAddress, last: number): LinkerSymbol[] {
    const section = sections.find((s) => address >= s.address && address < s.address + s.size);
    const start = all[last]?.address;
    if (start === undefined) return [];
    const nearby = all.slice(Math.max(0, last + 1 - MAX_ALIASES), last + 1);
    const isInSection = section !== undefined && start >= section.address;
    const labels = nearby.filter(
      (symbol) => symbol.address === start && (symbol.isPoint ? start === address : isInSection),
    );
    return labels.some(({ size }) => size > 0 && address >= start + size) ? [] : labels;
  }

  return {
    all,
    at(address) {
      const last = lastAtOrBefore(all, address, (symbol) => symbol.address);
      return bestName(covering(address, last)) ?? bestName(nearestLabels(address, last));
    },
    named: (name) => byName().get(name) ?? [],
    find(name) {
      const matcher = new NameMatcher(name);
      return all.filter((symbol) => symbol.name === name || matcher.matches(symbol.name));
    },
  };
}

/** Stable. GNU ld leaves symbols in no order, and a comparing function takes five times as long. */
function sortedByAddress(symbols: readonly LinkerSymbol[]): LinkerSymbol[] {
  if (symbols.length > INDEX_SPAN) return symbols.toSorted((a, b) => a.address - b.address);
  const keys = new Float64Array(symbols.length);
  symbols.forEach(({ address }, index) => (keys[index] = address * INDEX_SPAN + index));
  keys.sort();
  return symbols.map((_, at) => symbols[(keys[at] as number) & (INDEX_SPAN - 1)] as LinkerSymbol);
}

/** Of the names for one address, the one that a person would use. A tie goes to the first. */
function bestName(aliases: LinkerSymbol[]): LinkerSymbol | undefined {
  const rank = ({ kind, global, name }: LinkerSymbol): number =>
    KIND_RANK[kind] * 4 + (isSectionMark(name) ? 0 : 2) + Number(global);
  return aliases.sort((a, b) => rank(b) - rank(a))[0];
}

/** What linkers put at the ends of sections: `_f_text`, `_e_init`, `__bss_start`. */
function isSectionMark(name: string): boolean {
  return /^(_[ef]_|\.)|^_.*_(start|end)_*$/.test(name) && name !== '__start';
}
