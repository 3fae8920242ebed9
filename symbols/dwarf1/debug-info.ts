import { memoize } from '../collections';
import { NameMatcher } from '../demangle';
import { bareName } from '../demangle/signature';
import type {
  AddressRange,
  DebugInfo,
  FunctionInfo,
  LineRow,
  LinkAddress,
  LinkerSymbol,
  SourceFile,
  Type,
  Unit,
  Variable,
} from '../model';
import { sizeOf } from '../model/type-tools';
import { Progress } from '../progress';
import { baseNameOf } from '../sources/build-path';
import type { Compilation } from './compilation';
import { findEnumerator, type FoundEnumerator } from './enumerators';
import type { Layout } from './layout';
import { TypeSearch } from './type-search';
import type { Completer } from './types';
import { hasCode } from './unit-headers';
import { UnitSearch } from './unit-search';

export interface SearchOptions {
  /** For a module, the main program's debug info, which completes the types that it declares. */
  readonly typesFrom?: () => DebugInfo;
  /** Is told of searches through all units. */
  readonly progress?: Progress;
}

/** Answers for a program from DWARF 1, wherever that is kept. */
export class Dwarf1Info implements DebugInfo {
  private readonly layout: Layout;
  private readonly search: UnitSearch;
  private readonly types: TypeSearch;
  private readonly homes = new WeakMap<SourceFile, Compilation>();

  constructor(makeLayout: (complete: Completer) => Layout, { typesFrom, progress }: SearchOptions) {
    this.layout = makeLayout((declared) => this.types.complete(declared));
    this.search = new UnitSearch(this.layout, progress ?? new Progress());
    this.types = new TypeSearch(this.search, typesFrom);
  }

  get description(): string {
    return this.layout.description;
  }

  functionAt(address: LinkAddress): FunctionInfo | undefined {
    const range = { start: address, end: address + 1 };
    for (const compilation of this.layout.compilationsIn(range)) {
      const found = compilation.functionsIn(range).at(-1);
      if (found) return found;
    }
    return undefined;
  }

  linesIn(range: AddressRange): readonly LineRow[] {
    const overlaps = ({ start, end }: LineRow): boolean =>
      start < range.end && (end > range.start || start === range.start);
    return this.layout
      .rowsAround(range)
      .filter(overlaps)
      .sort((a, b) => a.start - b.start);
  }

  filesNamed(baseName: string): readonly SourceFile[] {
    return this.files(baseName.toLowerCase());
  }

  private readonly files = memoize((wanted: string): readonly SourceFile[] => {
    const files = new Set<SourceFile>();
    for (const compilation of this.layout.compilationsFrom(wanted)) {
      for (const header of compilation.group.headers) {
        if (header.baseName !== wanted || !hasCode(header)) continue;
        files.add(compilation.fileOf(header));
        this.homes.set(compilation.fileOf(header), compilation);
      }
    }
    return [...files];
  });

  linesOf(file: SourceFile): readonly LineRow[] {
    // A file may also have come from a row or a function.
    if (!this.homes.has(file)) this.filesNamed(baseNameOf(file.path));
    const functions = this.homes.get(file)?.functions ?? [];
    return functions.filter(({ header }) => header.path === file.path).flatMap(({ rows }) => rows);
  }

  findFunctions(name: string): readonly FunctionInfo[] {
    const { symbols } = this.layout;
    const candidates: FunctionInfo[] =
      symbols.all.length > 0
        ? symbols.find(name).flatMap(({ address }) => this.functionAt(address) ?? [])
        : [...this.layout.compilations()].flatMap(({ functions }) => functions);
    const matcher = new NameMatcher(name);
    return [...new Set(candidates)].filter((each) => matcher.matchesQualified(each.name));
  }

  /** DWARF 1 does not record inlined calls. */
  findInliners(): readonly FunctionInfo[] {
    return [];
  }

  findVariables(name: string, wanted?: LinkAddress): readonly Variable[] {
    const { symbols } = this.layout;
    const matcher = new NameMatcher(`::${name.replace(/^::/, '')}`);
    if (symbols.all.length === 0) {
      return [...this.search.defining('variable', bareName(name), [])]
        .flatMap(({ variables }) => variables)
        .filter((variable) => matcher.matchesQualified(variable.name));
    }
    const similar = symbols.find(name).filter(({ kind }) => kind !== 'function');
    const own = similar.find(({ address }) => address === wanted);
    if (own) return this.variablesOf([own], bareName(name));
    const exact = similar.filter((symbol) => matcher.matches(symbol.name));
    // A static member is asked for by its class's name, which may lack its namespace.
    const isOnlyMember = exact.length === 0 && similar.length === 1 && name.includes('::');
    return this.variablesOf(isOnlyMember ? similar : exact, bareName(name));
  }

  findType(name: string, near?: Unit): Type | undefined {
    return this.types.findType(name, near);
  }

  findEnumerator(name: string, near?: Unit): FoundEnumerator | undefined {
    return findEnumerator(this.search, name, near);
  }

  units(): Iterable<Unit> {
    return this.layout.linkedCompilations();
  }

  /** A global from code without debug info still has a type wherever it is used. */
  private variablesOf(symbols: readonly LinkerSymbol[], bare: string): Variable[] {
    if (symbols.length === 0) return [];
    const missing = new Set<number | undefined>(symbols.map(({ address }) => address));
    const likely = new Set(symbols.flatMap((symbol) => this.layout.compilationsDefining(symbol)));
    const found = new Map<number | undefined, Variable>();
    for (const { statics } of this.search.defining('variable', bare, [...likely])) {
      for (const variable of [...statics.defined, ...statics.used]) {
        if (!missing.has(variable.address)) continue;
        found.set(variable.address, variable);
        // Another unit may know the length of an `extern int table[]`.
        if (sizeOf(variable.type) > 0) missing.delete(variable.address);
      }
      if (missing.size === 0) break;
    }
    return [...found.values()];
  }
}
