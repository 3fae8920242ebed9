import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { elfBinary } from '../build/binary';
import { createProgram } from '../build/program';
import { ignoreWarning } from '../build/warnings';
import { memoize, once } from '../collections';
import { type ElfFile, type ElfSection, parseElf, RelocationType, SectionType } from '../elf';
import { SymbolError } from '../errors';
import type { Program, Scope, Unit, Variable } from '../model';
import { ObjectLibrary } from '../objects';
import { isLocal, nameOf, type Piece, piecesIn } from './pieces';
import { isAnchor, type Reference, References } from './references';
import { ANCHORED } from './relocate';
import { shapeOf, signatureOf } from './shapes';

/** GCC's private copies of a function, whose parameters it chooses anew at each build. */
const CLONE = /\.(constprop|isra|part|cold)\b/;
/** A static of a function is `count.0` to GCC and `count$12` to CodeWarrior. */
const NUMBERING = /[.$]\d+$/;
const MAX_PIECE = 1 << 24;

/** One version of an object. Anything may throw a SymbolError. */
export class CompiledObject {
  readonly elf: ElfFile;
  readonly pieces: readonly Piece[];
  readonly references: References;
  private readonly printing = new Set<Piece>();

  constructor(
    readonly path: string,
    bytes: Uint8Array,
  ) {
    this.elf = parseElf(bytes, path);
    this.pieces = piecesIn(this.elf);
    this.references = new References(this.elf, this.pieces, (piece) => this.bytesOf(piece));
    if (this.elf.sections.some(({ name }) => name.startsWith('.gnu.lto_')))
      throw new SymbolError(
        `${basename(path)} gets its code only when it is linked. Compile without -flto.`,
      );
  }

  readonly program = once((): Program => {
    const places = { library: new ObjectLibrary(ignoreWarning), objects: [] };
    return createProgram(elfBinary(this.elf), places, ignoreWarning);
  });
  readonly units = once((): Unit[] => [...this.program().debug.units()]);
  readonly sourceName = once(
    () => this.elf.symbols.find(({ type }) => type === 'file')?.name ?? this.path,
  );

  /** A copy. */
  bytesOf({ section, offset, size }: Piece): Buffer {
    if (size > MAX_PIECE)
      throw new SymbolError(
        `${basename(this.path)} has over 16 MB in one piece, which cannot be patched.`,
      );
    const hasBytes = section && section.type !== SectionType.nobits;
    return hasBytes
      ? Buffer.concat([this.dataOf(section).subarray(offset, offset + size)], size)
      : Buffer.alloc(size);
  }

  /** Each by what it is called in any version of the object. A function with other parameters is another. */
  readonly byKey = once(() => {
    const all = new Map<string, Piece>();
    for (const piece of this.pieces.filter(({ symbol, kind }) => symbol && kind !== 'literal')) {
      const { kind, symbol } = piece;
      // GCC names it after whatever the file defines first.
      const name = nameOf(piece).replace(/^(_GLOBAL__sub_I).*/, '$1');
      let key =
        kind === 'function'
          ? `${name}(${signatureOf(this.program().debug.functionAt(symbol?.address ?? 0))})`
          : NUMBERING.test(name) || name.startsWith('@')
            ? `${this.variables().get(symbol?.address)?.owner ?? this.userOf(piece)} ${name.replace(/[.$@]\d+$/, '')}`
            : name;
      while (all.has(key)) key += "'";
      all.set(key, piece);
    }
    return all;
  });
  private readonly keys = once(
    () => new Map([...this.byKey()].map(([key, piece]) => [piece, key])),
  );

  keyOf(piece: Piece): string {
    return this.keys().get(piece) ?? nameOf(piece);
  }

  /** Only its callers in this version know how to call it. */
  isClone(piece: Piece): boolean {
    return piece.kind === 'function' && CLONE.test(nameOf(piece));
  }

  typeOf({ symbol, size }: Piece): string {
    const type = this.variables().get(symbol?.address)?.variable.type;
    return `${size} ${type ? shapeOf(type) : ''}`;
  }

  /** The same for two pieces that do the same, wherever they and their literals lie. */
  printOf(piece: Piece, from = 0, to = piece.size): string {
    if (this.printing.has(piece)) return 'itself';
    this.printing.add(piece);
    try {
      const bytes = this.bytesOf(piece);
      const references = this.references
        .of(piece)
        .filter(({ offset }) => offset >= from && offset < to);
      for (const { offset, type } of references) {
        const filledIn = type === RelocationType.rel24 ? 0x3fffffc : type === ANCHORED ? 0xffff : 0;
        if (filledIn) bytes.writeInt32BE(bytes.readInt32BE(offset) & ~filledIn, offset);
      }
      let end = to;
      while (!piece.symbol && end > from && bytes[end - 1] === 0) end--;
      const targets = references.map(
        (each) => `${each.offset - from} ${each.type} ${this.printOfTarget(each)}`,
      );
      return createHash('sha1')
        .update(bytes.subarray(from, end))
        .update(targets.join())
        .digest('hex');
    } finally {
      this.printing.delete(piece);
    }
  }

  private printOfTarget({ target, addend, isOnlyBase }: Reference): string {
    if (isOnlyBase) return 'base';
    if (typeof target === 'string') return `${target}+${addend}`;
    if (isAnchor(target)) return `${target.name}+${addend}`;
    if (target.kind !== 'literal' && !this.isClone(target))
      return `${this.keyOf(target)}+${addend}`;
    const { section, offset, size, symbol } = target;
    if (symbol || !section || target === this.references.wholeOf(section))
      return `${this.printOf(target)}+${addend}`;
    // A nameless one runs to where the next is referred to, or to the end of its string.
    const next =
      this.references
        .placesIn()
        .get(section)
        ?.find((place) => place > offset + addend) ?? Infinity;
    const endOfString = this.dataOf(section).indexOf(0, offset + addend);
    return this.printOf(target, addend, Math.min(Math.max(next, endOfString) - offset, size));
  }

  private userOf(variable: Piece): string {
    const uses = (piece: Piece): boolean =>
      this.references.of(piece).some(({ target }) => target === variable);
    const user =
      isLocal(variable) && this.pieces.find((piece) => piece.kind === 'function' && uses(piece));
    return user ? nameOf(user) : '';
  }

  private readonly dataOf = memoize((section: ElfSection) => this.elf.data(section));

  /** By link address. */
  private readonly variables = once(() => {
    const found = new Map<number | undefined, { variable: Variable; owner: string }>();
    const add = (variables: readonly Variable[], owner: string): void => {
      for (const variable of variables) {
        const place = variable.location.entries[0]?.place;
        if (place?.kind === 'static') found.set(place.address, { variable, owner });
      }
    };
    const visit = ({ variables, children, inlined }: Scope, owner: string): void => {
      add(variables, inlined?.name ?? owner);
      for (const child of children) visit(child, inlined?.name ?? owner);
    };
    for (const { variables, functions } of this.units()) {
      add(variables, '');
      for (const { body, name } of functions) visit(body, name);
    }
    return found;
  });
}
