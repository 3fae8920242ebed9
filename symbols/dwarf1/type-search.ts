import { NameMatcher } from '../demangle';
import { parseCodeWarriorName } from '../demangle/codewarrior';
import { bareName } from '../demangle/signature';
import type { DebugInfo, Enumerator, EnumType, RecordType, Type, Unit } from '../model';
import type { Progress } from '../progress';
import { Compilation } from './compilation';
import type { Layout } from './layout';
import { nameKey, type NameKind } from './name-digest';
import { LazyRecord } from './records';

/**
 * A header's types are repeated in hundreds of objects, so of those that agree on a name's size,
 * only a sample is decoded. Enums and a template's instances all agree, and need a larger one.
 */
const SAMPLE_SIZE = 4;
const LARGE_SAMPLE_SIZE = 64;

/** Finds types by name, decoding as few units as it can. */
export class TypeSearch {
  private readonly found = new Map<string, Type | undefined>();
  private readonly completed = new Map<string, RecordType | undefined>();

  /** @param elsewhere The main program's debug info, for a module. */
  constructor(
    private readonly layout: Layout,
    private readonly progress: Progress,
    private readonly elsewhere?: () => DebugInfo,
  ) {}

  /** The exact name wins. Since entries may lack their scope, so may the name that is asked for. */
  findType(name: string, near?: Unit): Type | undefined {
    const bare = bareName(name);
    if (near instanceof Compilation) {
      const own = near.definitions((each) => each === bare).find((type) => nameOf(type) === name);
      if (own) return own;
    }
    if (!this.found.has(name)) this.found.set(name, this.search(name, bare));
    return this.found.get(name);
  }

  findEnumerator(
    name: string,
    near?: Unit,
  ): { type: EnumType; enumerator: Enumerator } | undefined {
    const bare = bareName(name);
    const scope = name.slice(0, -bare.length).replace(/::$/, '');
    const first = near instanceof Compilation ? [near] : [];
    for (const compilation of this.defining('enumerator', bare, first, LARGE_SAMPLE_SIZE)) {
      for (const type of compilation.enums) {
        if (type.kind !== 'enum' || (scope !== '' && !mayLieIn(type, scope))) continue;
        const enumerator = type.enumerators.find((each) => each.name === bare);
        if (enumerator) return { type, enumerator };
      }
    }
    return undefined;
  }

  /** The definition of a declared class, unless several different types could be meant. */
  complete(declared: LazyRecord): RecordType | undefined {
    const name = declared.fullName;
    if (!name) return undefined;
    const key = `${name.isFull} ${name.text}`;
    if (!this.completed.has(key))
      this.completed.set(key, this.searchDefinition(name.text, name.isFull));
    return this.completed.get(key);
  }

  /** `first`, then the units that may define a name: at most `sample` for each size it has. */
  *defining(
    kind: NameKind,
    bare: string,
    first: readonly Compilation[],
    sample = Infinity,
  ): Iterable<Compilation> {
    yield* first;
    const counts = new Map<number, number>();
    const key = nameKey(kind, bare);
    const rest = this.layout.compilations()[Symbol.iterator]();
    const seen = new Set(first);
    const findNext = (tick: () => void): Compilation | undefined => {
      for (let next = rest.next(); !next.done; next = rest.next()) {
        tick();
        const { debugFile, group } = next.value;
        const size = seen.has(next.value) ? undefined : debugFile.digestOf(group)?.lookUp(key);
        if (size === undefined) continue;
        const count = (counts.get(size) ?? 0) + 1;
        counts.set(size, count);
        if (count <= sample) return next.value;
      }
      return undefined;
    };
    for (let found; (found = this.progress.during(`Looking for ${bare}`, findNext));) yield found;
  }

  private search(name: string, bare: string): Type | undefined {
    const matcher = new NameMatcher(name);
    let similar: Type | undefined;
    let probes = 0;
    for (const compilation of this.definingType(name, bare)) {
      for (const type of compilation.definitions((each) => each === bare)) {
        if (nameOf(type) === name) return type;
        const lacksScope =
          type instanceof LazyRecord && !type.fullName?.isFull && !name.includes('<');
        if (lacksScope || matcher.matchesQualified(nameOf(type))) similar ??= type;
      }
      if (similar && ++probes >= SAMPLE_SIZE) break;
    }
    return similar;
  }

  private searchDefinition(name: string, isFull: boolean): RecordType | undefined {
    const bare = bareName(name);
    const candidates: RecordType[] = [];
    for (const compilation of this.definingType(name, bare)) {
      for (const type of compilation.definitions((each) => each === bare)) {
        const other = type instanceof LazyRecord ? type.fullName : undefined;
        if (!other || type.kind !== 'record') continue;
        if (other.isFull && other.text === name) return type;
        const isTemplate = name.includes('<') || other.text.includes('<');
        if (!(isFull && other.isFull) && !isTemplate) candidates.push(type);
      }
      if (candidates.length >= SAMPLE_SIZE) break;
    }
    const [first] = candidates;
    if (first)
      return candidates.every((each) => shapeOf(each) === shapeOf(first)) ? first : undefined;
    const outside = this.elsewhere?.().findType(name);
    return outside?.kind === 'record' && outside.complete && outside.name === name
      ? outside
      : undefined;
  }

  /** The unit with a class's methods defines it, and the symbol table leads there at once. */
  private definingType(name: string, bare: string): Iterable<Compilation> {
    const isTemplate = name.includes('<');
    const mangled = isTemplate ? `${bare}<` : `${bare.length}${bare}`;
    const matcher = new NameMatcher(name);
    const method = this.layout.symbols.all.find(
      (symbol) =>
        symbol.kind === 'function' &&
        symbol.name.includes(mangled) &&
        matcher.matchesQualified(parseCodeWarriorName(symbol.name)?.scope.join('::') ?? ''),
    );
    const range = method && { start: method.address, end: method.address + 1 };
    const first = range ? this.layout.compilationsIn(range) : [];
    return this.defining('type', bare, first, isTemplate ? LARGE_SAMPLE_SIZE : SAMPLE_SIZE);
  }
}

function nameOf(type: Type): string {
  return ('name' in type && type.name) || '';
}

function shapeOf({ size, bases, members }: RecordType): string {
  return `${size} ${bases.length} ${members.map(({ name, offset }) => `${name}@${offset}`).join()}`;
}

/** An enum's entry seldom tells its class, so a scope can only be refused where it does. */
function mayLieIn({ name }: EnumType, scope: string): boolean {
  return !name?.includes('::') || `::${name}::`.includes(`::${scope}::`);
}
