import { NameMatcher } from '../demangle';
import { parseCodeWarriorName } from '../demangle/codewarrior';
import { bareName } from '../demangle/signature';
import type { Progress } from '../progress';
import type { Compilation } from './compilation';
import type { Layout } from './layout';
import { nameKey, type NameKind } from './name-digest';

/** Finds the units that are worth decoding for a name. */
export class UnitSearch {
  constructor(
    private readonly layout: Layout,
    private readonly progress: Progress,
  ) {}

  /**
   * `first`, then the units that may define a bare name.
   * @param sample A header's names are repeated in hundreds of objects. Of those that agree on a
   * type's size or an enumerator's value, only this many are given.
   */
  *defining(
    kind: NameKind,
    bare: string,
    first: readonly Compilation[],
    sample = Infinity,
  ): Iterable<Compilation> {
    yield* first;
    const key = nameKey(kind, bare);
    const seen = new Set(first);
    const counts = new Map<number, number>();
    const rest = this.layout.compilations()[Symbol.iterator]();
    const findNext = (tick: () => void): Compilation | undefined => {
      for (let next = rest.next(); !next.done; next = rest.next()) {
        tick();
        const { debugFile, group } = next.value;
        const mark = seen.has(next.value) ? undefined : debugFile.digestOf(group)?.lookUp(key);
        if (mark === undefined) continue;
        const count = (counts.get(mark) ?? 0) + 1;
        counts.set(mark, count);
        if (count <= sample) return next.value;
      }
      return undefined;
    };
    for (let found; (found = this.progress.during(`Looking for ${bare}`, findNext));) yield found;
  }

  /** The unit with a class's methods defines it, and the symbol table leads there at once. */
  withMethodsOf(className: string): readonly Compilation[] {
    const bare = bareName(className);
    const mangled = className.includes('<') ? `${bare}<` : `${bare.length}${bare}`;
    const matcher = new NameMatcher(className);
    const method = this.layout.symbols.all.find(
      ({ kind, name }) =>
        kind === 'function' &&
        name.includes(mangled) &&
        matcher.matchesQualified(parseCodeWarriorName(name)?.scope.join('::') ?? ''),
    );
    if (!method) return [];
    return this.layout.compilationsIn({ start: method.address, end: method.address + 1 });
  }
}
