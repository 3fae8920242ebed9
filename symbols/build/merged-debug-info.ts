import type { DebugInfo, FunctionInfo, LineRow, SourceFile, Unit, Variable } from '../model';
import { resolveType } from '../model/type-tools';

/**
 * Joins sources, the richest first. Each function is described by the first that knows it.
 * @param asParts The description of sources that do not overlap, as the objects of one link.
 */
export function mergeDebugInfo(sources: readonly DebugInfo[], asParts?: string): DebugInfo {
  const [only] = sources;
  if (only && sources.length === 1 && !asParts) return only;
  const fileSources = new WeakMap<SourceFile, DebugInfo>();
  const unitSources = new WeakMap<Unit, DebugInfo>();

  /** What the sources find, less whatever lies in a function that a richer source describes. */
  function gather<T>(
    find: (source: DebugInfo) => readonly T[],
    addressOf: (item: T) => number,
  ): T[] {
    return sources.flatMap((source, rank) => {
      const richer = asParts ? [] : sources.slice(0, rank);
      return find(source).filter((item) => !richer.some((r) => r.functionAt(addressOf(item))));
    });
  }
  const gatherRows = (find: (source: DebugInfo) => readonly LineRow[]): LineRow[] =>
    gather(find, ({ start }) => start);
  const gatherFunctions = (find: (source: DebugInfo) => readonly FunctionInfo[]): FunctionInfo[] =>
    gather(find, ({ entry }) => entry);

  /** Asks the source of `near` first, where that is known. */
  function* askEach<T>(
    near: Unit | undefined,
    ask: (source: DebugInfo) => T | undefined,
  ): Generator<T> {
    const home = near && unitSources.get(near);
    for (const source of home ? [home, ...sources.filter((s) => s !== home)] : sources) {
      const answer = ask(source);
      if (answer) yield answer;
    }
  }

  return {
    get description() {
      return asParts ?? (sources.map(({ description }) => description).join(', ') || 'none');
    },
    functionAt(address) {
      for (const source of sources) {
        const found = source.functionAt(address);
        if (found) unitSources.set(found.unit, source);
        if (found) return found;
      }
      return undefined;
    },
    linesIn: (range) => gatherRows((s) => s.linesIn(range)).sort((a, b) => a.start - b.start),
    filesNamed: (baseName) =>
      sources.flatMap((source) => {
        const files = source.filesNamed(baseName);
        for (const file of files) fileSources.set(file, source);
        return files;
      }),
    linesOf(file) {
      const home = fileSources.get(file);
      return gatherRows((source) => (!home || source === home ? source.linesOf(file) : []));
    },
    findFunctions: (name) => gatherFunctions((source) => source.findFunctions(name)),
    findInliners: (name) => gatherFunctions((source) => source.findInliners(name)),
    findVariables: (name, wanted) =>
      distinctVariables(sources.flatMap((s) => s.findVariables(name, wanted))),
    findType(name, near) {
      let declaration;
      for (const type of askEach(near, (source) => source.findType(name, near))) {
        const resolved = resolveType(type);
        if (resolved.kind !== 'record' || resolved.complete) return type;
        declaration ??= type;
      }
      return declaration;
    },
    findEnumerator(name, near) {
      const [first] = askEach(near, (source) => source.findEnumerator(name, near));
      return first;
    },
    macroUnits: () => sources.flatMap((source) => source.macroUnits?.() ?? []),
    *units() {
      for (const source of sources) yield* source.units();
    },
  };
}

function distinctVariables(variables: readonly Variable[]): Variable[] {
  const seen = new Set<number>();
  return variables.filter(({ location }) => {
    const place = location.entries[0]?.place;
    return place?.kind !== 'static' || (!seen.has(place.address) && seen.add(place.address));
  });
}
