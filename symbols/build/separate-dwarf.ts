import { memoize, once } from '../collections';
import type { DebugInfo, LinkAddress, LinkerSymbol, SymbolTable, Warn } from '../model';

const SAMPLED_FUNCTIONS = 32;

/**
 * A file of DWARF that was made apart from the program, held to the program's symbols. It may be
 * left over from another build, and umbra's also describes objects that were never linked.
 * @param isOverruled Whether a source or object, by name, is known better elsewhere.
 */
export function checkedAgainstSymbols(
  debug: DebugInfo,
  path: string,
  symbols: SymbolTable,
  isOverruled: (fileName: string) => boolean,
  warn: Warn,
): DebugInfo {
  /** Undefined where the file has no function there. */
  const agrees = ({ address, size }: LinkerSymbol): boolean | undefined =>
    debug
      .functionAt(address)
      ?.ranges.some(({ start, end }) => start === address && (size === 0 || end === start + size));

  const isStale = once(() => {
    const functions = symbols.all.filter(({ kind, size }) => kind === 'function' && size > 0);
    const step = Math.ceil(functions.length / SAMPLED_FUNCTIONS);
    const verdicts = functions.filter((_, index) => index % step === 0).map(agrees);
    const count = (verdict: boolean): number => verdicts.filter((v) => v === verdict).length;
    const stale = count(false) > count(true);
    if (stale) warn(`${path} describes another build of the program. Build it again.`);
    return stale;
  });

  const trustsSymbol = memoize((symbol: LinkerSymbol): boolean => {
    if (symbol.origin !== undefined && isOverruled(symbol.origin)) return false;
    const [row] = debug.linesIn({ start: symbol.address, end: symbol.address + 4 });
    return !(row && isOverruled(row.file.path)) && !isStale() && agrees(symbol) !== false;
  });
  const trusts = (address: LinkAddress): boolean => {
    const symbol = symbols.at(address);
    return symbol?.kind === 'function' ? trustsSymbol(symbol) : !isStale();
  };

  return {
    get description() {
      return `${debug.description} in ${path}`;
    },
    functionAt: (address) => (trusts(address) ? debug.functionAt(address) : undefined),
    linesIn: (range) => debug.linesIn(range).filter(({ start }) => trusts(start)),
    filesNamed: (baseName) => (isOverruled(baseName) ? [] : debug.filesNamed(baseName)),
    linesOf: (file) => debug.linesOf(file).filter(({ start }) => trusts(start)),
    findFunctions: (name) => debug.findFunctions(name).filter(({ entry }) => trusts(entry)),
    findInliners: (name) => debug.findInliners(name).filter(({ entry }) => trusts(entry)),
    findVariables: (name) => debug.findVariables(name).filter(() => !isStale()),
    findType: (name, near) => debug.findType(name, near),
    findEnumerator: (name, near) => debug.findEnumerator(name, near),
    units: () => debug.units(),
  };
}
