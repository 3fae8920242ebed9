import { groupBy, lastAtOrBefore, once } from './collections';
import { NameMatcher } from './demangle';
import type { LinkAddress, LinkerSymbol, Section, SymbolTable } from './model';

const KIND_RANK = { label: 0, object: 1, function: 2 };

export function createSymbolTable(
  symbols: readonly LinkerSymbol[],
  sections: readonly Section[],
): SymbolTable {
  const all = symbols.toSorted((a, b) => a.address - b.address);
  const byName = once(() => groupBy(all, ({ name }) => name));

  /** How far any symbol up to each index reaches, which bounds the search for one that covers. */
  const reach = once(() => {
    let furthest = 0;
    return Float64Array.from(
      all,
      ({ address, size }) => (furthest = Math.max(furthest, address + size)),
    );
  });

  function covering(address: LinkAddress, last: number): LinkerSymbol | undefined {
    let best: LinkerSymbol | undefined;
    for (let index = last; (reach()[index] ?? 0) > address; index--) {
      const symbol = all[index];
      if (!symbol || (best && symbol.address < best.address)) break;
      if (symbol.kind !== 'label' && address < symbol.address + symbol.size) {
        best = better(symbol, best);
      }
    }
    return best;
  }

  /** A label names nothing beyond the next symbol, nor beyond its own size where it has one. */
  function nearestLabel(address: LinkAddress, last: number): LinkerSymbol | undefined {
    const section = sections.find((s) => address >= s.address && address < s.address + s.size);
    const start = all[last]?.address;
    if (!section || start === undefined || start < section.address) return undefined;
    let best: LinkerSymbol | undefined;
    for (let index = last; ; index--) {
      const symbol = all[index];
      if (symbol?.address !== start) return best;
      if (symbol.size > 0 && address >= start + symbol.size) return undefined;
      best = better(symbol, best);
    }
  }

  return {
    all,
    at(address) {
      const last = lastAtOrBefore(all, address, (symbol) => symbol.address);
      return covering(address, last) ?? nearestLabel(address, last);
    },
    named: (name) => byName().get(name) ?? [],
    find(name) {
      const matcher = new NameMatcher(name);
      return all.filter((symbol) => symbol.name === name || matcher.matches(symbol.name));
    },
  };
}

/** Of two names for one address, the one that a person would use. A tie goes to the first. */
function better(first: LinkerSymbol, second: LinkerSymbol | undefined): LinkerSymbol {
  const rank = ({ kind, global, name }: LinkerSymbol): number =>
    KIND_RANK[kind] * 4 + (isSectionMark(name) ? 0 : 2) + Number(global);
  return second && rank(second) > rank(first) ? second : first;
}

/** What linkers put at the ends of sections: `_f_text`, `_e_init`, `__bss_start`. */
function isSectionMark(name: string): boolean {
  return /^(_[ef]_|\.)|^_.*_(start|end)_*$/.test(name) && name !== '__start';
}
