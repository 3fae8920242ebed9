import { append, groupBy, memoize } from '../collections';
import { parseCodeWarriorName } from '../demangle/codewarrior';
import { isObjectName, stemOf } from '../file-names';
import type { LinkAddress, LinkerSymbol, SymbolTable } from '../model';
import { affinity, neighboursOf } from './neighbours';
import type { Definition, ObjectFile } from './object-file';
import type { ObjectSet } from './object-set';

/** What is known of the program that objects were linked into. */
export interface LinkedProgram {
  readonly symbols: SymbolTable;
  /** Undefined where only a map describes it; functions are then compared by size alone. */
  bytesAt(address: LinkAddress, length: number): Uint8Array | undefined;
}

interface Match {
  readonly symbol: LinkerSymbol;
  readonly object: ObjectFile;
  /** From `affinity`. */
  readonly score: number;
}

/** A name that more objects define than this is weighed only for those that its neighbours name. */
const FEW_OBJECTS = 8;

/**
 * Works out which object each of a program's symbols came from. The linker moves and drops
 * functions one by one, and a build folder holds objects that were never linked, so every symbol
 * is settled on its own: by name, size and code, then by its origin, then by its neighbours.
 */
export class ObjectMatcher {
  private readonly matchOf = memoize((symbol: LinkerSymbol) => this.match(symbol));
  private readonly stemOf = memoize((origin: string | undefined) => origin && stemOf(origin));

  /** The symbols of one name, by the stem of their origin. Hundreds of statics can share a name. */
  private readonly namesakes = memoize((name: string) =>
    groupBy(this.program.symbols.named(name), ({ origin }) => this.stemOf(origin)),
  );

  private readonly matchesWithoutOrigin = memoize((name: string) => {
    const byObject = new Map<ObjectFile, Match[]>();
    for (const match of this.matchesOf(this.namesakes(name).get(undefined))) {
      append(byObject, match.object, match);
    }
    return byObject;
  });

  /** An object of another module, or of none, shares no global name with this program. */
  private readonly isLinked = memoize((object: ObjectFile): boolean => {
    const globals = object.all.filter(({ binding }) => binding === 'global');
    return (
      globals.length === 0 ||
      globals.some(({ name }) => this.program.symbols.named(name).length > 0)
    );
  });

  constructor(
    private readonly program: LinkedProgram,
    private readonly objects: ObjectSet,
  ) {}

  /** The object with debug info that a symbol came from. */
  objectOf(symbol: LinkerSymbol): ObjectFile | undefined {
    return this.matchOf(symbol)?.object;
  }

  /** What became of a definition in the program. */
  symbolOf(object: ObjectFile, { name, binding }: Definition): LinkerSymbol | undefined {
    const matches =
      binding === 'weak'
        ? this.matchesOf(this.program.symbols.named(name))
        : [
            ...this.matchesOf(object.stems.flatMap((stem) => this.namesakes(name).get(stem) ?? [])),
            ...(this.matchesWithoutOrigin(name).get(object) ?? []),
          ];
    const own = matches.filter((match) => match.object === object);
    return best(own, (a, b) => a.symbol.address === b.symbol.address)?.symbol;
  }

  private matchesOf(symbols: readonly LinkerSymbol[] = []): Match[] {
    return symbols.flatMap((symbol) => this.matchOf(symbol) ?? []);
  }

  private match(symbol: LinkerSymbol): Match | undefined {
    const stem = this.stemOf(symbol.origin);
    const stated = stem === undefined ? [] : this.objects.withStem(stem);
    const match = this.choose(symbol, stated);
    const isStrong = (object: ObjectFile): boolean =>
      (object.named(symbol.name)?.binding ?? 'weak') !== 'weak';
    if (match || stated.some(isStrong)) return match;
    // Any object's copy of an inline function will do where the linked one has no debug info. That
    // is not worth reading every object for a C function, such as the start-up code in each stack.
    if (isObjectName(symbol.origin) && !parseCodeWarriorName(symbol.name)) return undefined;
    const all = this.objects.defining(symbol.name);
    if (all.length <= FEW_OBJECTS) return this.choose(symbol, all);
    const near = neighboursOf(symbol, this.program.symbols)
      .map(({ name }) => this.objects.defining(name))
      .filter(({ length }) => length <= FEW_OBJECTS);
    return this.choose(symbol, [...new Set(near.flat())]) ?? this.choose(symbol, all);
  }

  private choose(symbol: LinkerSymbol, objects: readonly ObjectFile[]): Match | undefined {
    const { symbols } = this.program;
    const ranked = objects
      .filter((object) => object.debugFile && this.mayComeFrom(symbol, object))
      .map((object) => ({ symbol, object, score: affinity(symbol, symbols, object) }))
      .sort((a, b) => b.score - a.score);
    const matches = ({ object }: Match): boolean => this.hasSameCode(symbol, object);
    const first = ranked.find(matches);
    if (!first || first.object.named(symbol.name)?.binding === 'weak') return first;
    // Static functions of one name are often the same code too, so neighbours must speak up.
    const isRepeated = symbols.named(symbol.name).length > 1;
    if (isRepeated && symbol.origin === undefined && first.score === 0) return undefined;
    const tied = ranked.filter((each) => each.score === first.score && matches(each));
    return best(tied, (a, b) => a.object.sourceName === b.object.sourceName);
  }

  /** The checks that need no code. */
  private mayComeFrom(symbol: LinkerSymbol, object: ObjectFile): boolean {
    const definition = object.named(symbol.name);
    if (!definition || (symbol.size !== 0 && symbol.size !== definition.size)) return false;
    if (symbol.kind !== 'label' && symbol.kind !== definition.type) return false;
    if (definition.binding === 'weak') return true;
    const stem = this.stemOf(symbol.origin);
    return (stem === undefined || object.stems.includes(stem)) && this.isLinked(object);
  }

  private hasSameCode(symbol: LinkerSymbol, object: ObjectFile): boolean {
    const definition = object.named(symbol.name);
    if (definition?.type !== 'function') return definition !== undefined;
    const linked = this.program.bytesAt(symbol.address, definition.size);
    return linked ? object.hasCode(definition, linked) : symbol.size !== 0;
  }
}

/** The one with the highest score, unless a different one has it too. */
function best(matches: Match[], isSame: (a: Match, b: Match) => boolean): Match | undefined {
  const [first, ...rest] = matches.sort((a, b) => b.score - a.score);
  const isClear = first && rest.every((each) => each.score < first.score || isSame(first, each));
  return isClear ? first : undefined;
}
