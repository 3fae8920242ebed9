import { Compilation } from '../dwarf1/compilation';
import type { Layout, Placement } from '../dwarf1/layout';
import { type Completer, TypeTable } from '../dwarf1/types';
import {
  type AddressRange,
  holds,
  type LineRow,
  type LinkerSymbol,
  type SymbolTable,
} from '../model';
import { symbolsIn } from './neighbours';
import type { ObjectFile } from './object-file';
import { type LinkedProgram, ObjectMatcher } from './object-matcher';
import type { ObjectSet } from './object-set';

/** An object's own addresses lie below; these were fixed in the source, like `: 0xCC008000`. */
const FIRST_FIXED_ADDRESS = 0x8000_0000;

/** DWARF 1 that stayed in the objects, placed in the program function by function. */
export class ObjectLayout implements Layout {
  readonly symbols: SymbolTable;
  private readonly matcher: ObjectMatcher;
  private readonly made = new Map<ObjectFile, Compilation | undefined>();

  constructor(
    program: LinkedProgram,
    private readonly objects: ObjectSet,
    private readonly wholeBuild: ObjectSet,
    private readonly complete: Completer,
  ) {
    this.symbols = program.symbols;
    this.matcher = new ObjectMatcher(program, objects);
  }

  get description(): string {
    const count = this.objects.all.filter(({ debugFile }) => debugFile).length;
    return `DWARF 1 in ${count} ${count === 1 ? 'object' : 'objects'}`;
  }

  *compilations(): Iterable<Compilation> {
    for (const object of this.objects.all) yield* this.compilationsOf([object]);
  }

  linkedCompilations(): Compilation[] {
    const symbols = this.symbols.all.filter(({ kind }) => kind !== 'label');
    return this.compilationsOf(symbols.map((symbol) => this.matcher.objectOf(symbol)));
  }

  compilationsIn(range: AddressRange): Compilation[] {
    const code = symbolsIn(this.symbols, range).filter(({ kind }) => kind === 'function');
    return this.compilationsOf(code.map((symbol) => this.matcher.objectOf(symbol)));
  }

  /** An object's symbols tell where its functions lie, so its entries need not be read. */
  rowsAround(range: AddressRange): LineRow[] {
    const rows = symbolsIn(this.symbols, range).flatMap((symbol) => {
      const object = symbol.kind === 'function' ? this.matcher.objectOf(symbol) : undefined;
      const [compilation] = this.compilationsOf([object]);
      const own = object?.named(symbol.name);
      if (!compilation || !own) return [];
      const { address: start, size } = own;
      const header = compilation.group.headers.find(({ code }) => holds(code, start));
      if (!header) return compilation.functionsIn(range).flatMap((each) => each.rows);
      const placed = compilation.placement.code({ start, end: start + size });
      return placed ? compilation.lineTable(header).rowsOf(start, placed) : [];
    });
    return [...new Set(rows)];
  }

  /** Hundreds of objects may hold a header's functions, but few of them gave the linked copy. */
  compilationsFrom(baseName: string): Compilation[] {
    const gaveCode = (object: ObjectFile): boolean => {
      const headers = object.debugFile?.groups.flatMap((group) => group.headers) ?? [];
      const ranges = headers
        .filter((header) => header.baseName === baseName)
        .map(({ code }) => code);
      return object.all.some(
        (definition) =>
          ranges.some((r) => !r || (definition.address >= r.start && definition.address < r.end)) &&
          this.matcher.symbolOf(object, definition),
      );
    };
    const own = this.objects.compiledFrom(baseName);
    if (own.some(gaveCode)) return this.compilationsOf(own.filter(gaveCode));
    // Another program's file. Were its object this one's and not linked, it might be included.
    if (own.length === 0 && this.wholeBuild.compiledFrom(baseName).length > 0) return [];
    return this.compilationsOf(this.objects.withSource(baseName).filter(gaveCode));
  }

  compilationsDefining(symbol: LinkerSymbol): Compilation[] {
    return this.compilationsOf([this.matcher.objectOf(symbol)]);
  }

  private compilationsOf(objects: readonly (ObjectFile | undefined)[]): Compilation[] {
    return [...new Set(objects)].flatMap((object) => {
      if (object && !this.made.has(object)) this.made.set(object, this.make(object));
      return (object && this.made.get(object)) ?? [];
    });
  }

  private make(object: ObjectFile): Compilation | undefined {
    const { debugFile } = object;
    const group = debugFile?.groups[0];
    if (!debugFile || !group) return undefined;
    const types = new TypeTable(debugFile, this.complete);
    return new Compilation(group, types, this.placement(object), object.path);
  }

  private placement(object: ObjectFile): Placement {
    const find = (address: number): LinkerSymbol | undefined => {
      const definition = object.at(address);
      return definition && this.matcher.symbolOf(object, definition);
    };
    return {
      code: ({ start, end }) => {
        const symbol = find(start);
        const size = Math.min(end - start, object.at(start)?.size ?? 0);
        return symbol && { start: symbol.address, end: symbol.address + size };
      },
      data: (address, linkageName) => {
        if (address >= FIRST_FIXED_ADDRESS) return { address, isDefinition: true };
        const own = address === 0 ? undefined : find(address);
        if (own) return { address: own.address, isDefinition: true };
        if (address !== 0 && object.at(address)?.binding !== 'weak') return undefined;
        const used = this.symbols.named(linkageName).find(({ global }) => global);
        return used && { address: used.address, isDefinition: false };
      },
    };
  }
}
