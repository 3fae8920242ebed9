import { lastAtOrBefore } from '../collections';
import { stemOf } from '../dwarf1/placement';
import type { LinkAddress, LinkerSymbol, SymbolTable } from '../model';
import type { Definition, ObjectFile } from './object-file';
import type { ObjectSet } from './object-set';

/** What is known of the program that objects were linked into. */
export interface LinkedProgram {
  readonly symbols: SymbolTable;
  /** Undefined where only a map describes it; functions are then compared by size alone. */
  bytesAt(address: LinkAddress, length: number): Uint8Array | undefined;
}

interface Owner {
  readonly object: ObjectFile;
  readonly score: number;
}

/** How many symbols on each side help to tell which object a symbol came from. */
const NEIGHBOURS = 8;

/**
 * Works out which object each of a program's symbols came from. The linker moves and drops
 * functions one by one, and a build folder holds objects that were never linked, so every symbol
 * is settled on its own: by name, size and code, then by its origin, then by its neighbours.
 */
export class ObjectMatcher {
  private readonly owners = new Map<LinkerSymbol, Owner | undefined>();
  private readonly linked = new Map<ObjectFile, boolean>();

  constructor(
    private readonly program: LinkedProgram,
    private readonly objects: ObjectSet,
  ) {}

  /** The object with debug info that a symbol came from. */
  objectOf(symbol: LinkerSymbol): ObjectFile | undefined {
    return this.ownerOf(symbol)?.object;
  }

  /** What became of a definition in the program. */
  symbolOf(object: ObjectFile, { name }: Definition): LinkerSymbol | undefined {
    const claims = this.program.symbols.named(name).flatMap((symbol) => {
      const owner = this.mayComeFrom(symbol, object) ? this.ownerOf(symbol) : undefined;
      return owner?.object === object ? [{ symbol, score: owner.score }] : [];
    });
    return best(claims, (a, b) => a.symbol.address === b.symbol.address)?.symbol;
  }

  /** The symbols that overlap a range. */
  *symbolsIn(start: number, end: number): Iterable<LinkerSymbol> {
    const { all } = this.program.symbols;
    const from = Math.min(start, this.program.symbols.at(start)?.address ?? start);
    let index = this.firstFrom(from);
    for (let symbol = all[index]; symbol && symbol.address < end; symbol = all[++index])
      yield symbol;
  }

  private ownerOf(symbol: LinkerSymbol): Owner | undefined {
    if (!this.owners.has(symbol)) this.owners.set(symbol, this.findOwner(symbol));
    return this.owners.get(symbol);
  }

  private findOwner(symbol: LinkerSymbol): Owner | undefined {
    const { origin, name } = symbol;
    const stated = origin === undefined ? [] : this.objects.withStem(stemOf(origin));
    const definitions = stated.flatMap((object) => object.named(name) ?? []);
    const owner = this.choose(symbol, stated);
    // Any object's copy of a weak function will do where the linked one has no debug info.
    if (owner || definitions.some(({ binding }) => binding !== 'weak')) return owner;
    return this.choose(symbol, this.objects.defining(name));
  }

  private choose(symbol: LinkerSymbol, objects: readonly ObjectFile[]): Owner | undefined {
    const ranked = objects
      .filter((object) => object.debugFile && this.mayComeFrom(symbol, object))
      .map((object) => ({ object, score: this.affinity(symbol, object) }))
      .sort((a, b) => b.score - a.score);
    const matches = ({ object }: Owner): boolean => this.hasSameCode(symbol, object);
    const first = ranked.find(matches);
    if (!first || first.object.named(symbol.name)?.binding === 'weak') return first;
    // Static functions of one name are often the same code too, so neighbours must speak up.
    const isRepeated = this.program.symbols.named(symbol.name).length > 1;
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
    if (symbol.origin === undefined) return this.isLinked(object);
    const stem = stemOf(symbol.origin);
    const isNamed = stem === stemOf(object.path) || stem === stemOf(object.sourceName ?? '');
    return isNamed && this.isLinked(object);
  }

  private hasSameCode(symbol: LinkerSymbol, object: ObjectFile): boolean {
    const definition = object.named(symbol.name);
    if (definition?.type !== 'function') return definition !== undefined;
    const linked = this.program.bytesAt(symbol.address, definition.size);
    return linked ? object.hasCode(definition, linked) : symbol.size !== 0;
  }

  /** An object of another module, or of none, shares no global name with this program. */
  private isLinked(object: ObjectFile): boolean {
    let isLinked = this.linked.get(object);
    if (isLinked === undefined) {
      const globals = [...object.all].filter(({ binding }) => binding === 'global');
      isLinked =
        globals.length === 0 || globals.some((g) => this.program.symbols.named(g.name).length > 0);
      this.linked.set(object, isLinked);
    }
    return isLinked;
  }

  /** Grows with how many of a symbol's neighbours the object defines, and how near they are. */
  private affinity(symbol: LinkerSymbol, object: ObjectFile): number {
    const { all } = this.program.symbols;
    const position = this.firstFrom(symbol.address);
    const own = object.named(symbol.name);
    let score = 0;
    for (let distance = -NEIGHBOURS; distance <= NEIGHBOURS; distance++) {
      const neighbour = all[position + distance];
      const definition = neighbour && object.named(neighbour.name);
      if (!own || !definition || definition === own || definition.size !== neighbour.size) continue;
      const keepsItsPlace = definition.address - own.address === neighbour.address - symbol.address;
      score += (keepsItsPlace ? 4 : 1) * 2 ** (NEIGHBOURS - Math.abs(distance));
    }
    return score;
  }

  private firstFrom(address: number): number {
    return lastAtOrBefore(this.program.symbols.all, address - 1, (each) => each.address) + 1;
  }
}

/** The one with the highest score, unless a different one has it too. */
function best<T extends { score: number }>(
  list: T[],
  isSame: (a: T, b: T) => boolean,
): T | undefined {
  const [first, ...rest] = list.sort((a, b) => b.score - a.score);
  return first && rest.every((each) => each.score < first.score || isSame(first, each))
    ? first
    : undefined;
}
