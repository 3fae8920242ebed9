import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { decodeBranch } from '../../gdb-proxy/ppc/branch';
import { elfBinary } from '../build/binary';
import { createProgram } from '../build/program';
import { ignoreWarning } from '../build/warnings';
import { groupBy, memoize, once } from '../collections';
import { type ElfFile, type ElfSection, parseElf, type Relocation, SectionType } from '../elf';
import { SymbolError } from '../errors';
import type { Program, Scope, Unit, Variable } from '../model';
import { ObjectLibrary } from '../objects';
import { isLocal, nameOf, type Piece, piecesIn } from './pieces';
import { isSmallData, Reloc } from './relocate';
import { shapeOf, signatureOf } from './shapes';

/** `mr r31, r1`, with which GCC starts every function that it does not optimise. */
const FRAME_POINTER = Buffer.from('7c3f0b78', 'hex');
const MERGEABLE = 0x10;
const ADDI = 14;
/** GCC's private copies of a function, whose parameters it chooses anew at each build. */
const CLONE = /\.(constprop|isra|part|cold)\b/;
/** A static of a function is `count.0` to GCC and `count$12` to CodeWarrior. */
const NUMBERING = /[.$]\d+$/;
const MAX_PIECE = 1 << 24;

export interface Reference {
  /** From the start of the piece that makes it. */
  readonly offset: number;
  readonly type: number;
  /** A name that is looked up, a piece of this object, or a place from which the code counts its way to any variable of a section. */
  readonly target: string | Piece | ElfSection;
  readonly addend: number;
  /** It may as well mean the end of this piece. */
  readonly orEndOf?: Piece;
}

export const isPiece = (target: Reference['target']): target is Piece =>
  typeof target === 'object' && 'kind' in target;
export const isAnchor = (target: Reference['target']): target is ElfSection =>
  typeof target === 'object' && !('kind' in target);

/** One version of an object. Anything may throw a SymbolError. */
export class CompiledObject {
  readonly elf: ElfFile;
  readonly pieces: readonly Piece[];
  private readonly bySection: Map<ElfSection | undefined, Piece[]>;
  private readonly printing = new Set<Piece>();

  constructor(
    readonly path: string,
    bytes: Uint8Array,
  ) {
    this.elf = parseElf(bytes, path);
    this.pieces = piecesIn(this.elf);
    this.bySection = groupBy(this.pieces, ({ section }) => section);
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
  readonly isOptimised = once(() =>
    this.pieces.some(
      (piece) =>
        piece.kind === 'function' && !this.bytesOf(piece).subarray(0, 160).includes(FRAME_POINTER),
    ),
  );

  piecesOf(section: ElfSection): readonly Piece[] {
    return this.bySection.get(section) ?? [];
  }

  /** A copy. */
  bytesOf({ section, offset, size }: Piece): Buffer {
    if (size > MAX_PIECE)
      throw new SymbolError(
        `${basename(this.path)} has over 16 MB in one piece, which cannot be patched.`,
      );
    const hasBytes = section && section.type !== SectionType.nobits;
    return hasBytes
      ? Buffer.from(this.dataOf(section).subarray(offset, offset + size))
      : Buffer.alloc(size);
  }

  /** Each by what it is called in any version of the object. A function with other parameters is another. */
  readonly byKey = once(() => {
    const all = new Map<string, Piece>();
    for (const piece of this.pieces.filter(({ symbol, kind }) => symbol && kind !== 'literal')) {
      const { kind, symbol } = piece;
      const name = nameOf(piece);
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

  readonly referencesOf = memoize((piece: Piece): Reference[] => {
    const { section, offset: start, size } = piece;
    const bytes = this.bytesOf(piece);
    const own = (section ? this.relocationsOf(section) : []).filter(
      ({ offset, type }) => type !== 0 && offset >= start && offset < start + size,
    );
    const placeOf = ({ symbol, addend }: Relocation): string => `${symbol} ${addend}`;
    const takesAddress = ({ offset, type }: Relocation): boolean =>
      (type === Reloc.addr16Lo || isSmallData(type)) &&
      (bytes[(offset - start) & ~3] ?? 0) >> 2 === ADDI;
    const taken = new Set(piece.kind === 'function' ? own.filter(takesAddress).map(placeOf) : []);
    const references = own.map((each): Reference => {
      const offset = each.offset - start;
      const width = [3, 4, 5, 6, 25, Reloc.sdaRel16, Reloc.sda21].includes(each.type) ? 2 : 4;
      if (offset + width > size || (piece.kind === 'function' && size % 4 !== 0))
        throw this.damaged();
      return { offset, type: each.type, ...this.targetOf(each, taken.has(placeOf(each))) };
    });
    const isUsed = (other?: Piece): boolean => references.some(({ target }) => target === other);
    return [
      ...references.map((each) => (isUsed(each.orEndOf) ? each : { ...each, orEndOf: undefined })),
      ...(piece.kind === 'function' ? this.branchesOut(piece, bytes, references) : []),
    ];
  });

  /** The same for two pieces that do the same, wherever they and their literals lie. */
  printOf(piece: Piece, from = 0, to = piece.size): string {
    if (this.printing.has(piece)) return 'itself';
    this.printing.add(piece);
    try {
      const bytes = this.bytesOf(piece);
      const references = this.referencesOf(piece).filter(
        ({ offset }) => offset >= from && offset < to,
      );
      // Only a branch that the assembler has filled in has bits of its own.
      for (const { offset, type } of references)
        if (type === Reloc.rel24)
          bytes.writeInt32BE(bytes.readInt32BE(offset) & ~0x3fffffc, offset);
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

  private printOfTarget({ target, addend }: Reference): string {
    if (typeof target === 'string') return `${target}+${addend}`;
    if (isAnchor(target)) return `${target.name}+${addend}`;
    if (target.kind !== 'literal' && !this.isClone(target))
      return `${this.keyOf(target)}+${addend}`;
    const { section, offset, size, symbol } = target;
    if (symbol || !section || target === this.wholeOf(section))
      return `${this.printOf(target)}+${addend}`;
    // A nameless one runs to where the next is referred to, or to the end of its string.
    const next =
      this.placesIn()
        .get(section)
        ?.find((place) => place > offset + addend) ?? Infinity;
    const endOfString = this.dataOf(section).indexOf(0, offset + addend);
    return this.printOf(target, addend, Math.min(Math.max(next, endOfString) - offset, size));
  }

  private targetOf(
    { symbol: index, addend = 0, type }: Relocation,
    isTaken: boolean,
  ): Omit<Reference, 'offset' | 'type'> {
    const symbol = this.elf.symbols[index];
    if (!symbol) throw this.damaged();
    // There it tells where the caller's table of addresses is.
    if (type === Reloc.pltRel24) addend = 0;
    const { section, name, binding, size } = symbol;
    const named =
      size > 0 ? this.bySection.get(section)?.find((each) => each.symbol === symbol) : undefined;
    if (named) return { target: named, addend };
    if (!section || binding !== 'local') return { target: name, addend };

    const [place, all] = [symbol.value + addend, this.piecesOf(section)];
    const piece = all.findLast(({ offset }) => offset <= place) ?? all[0];
    const mayCountOn =
      name.startsWith('...') || (isTaken && this.isOptimised() && !(section.flags & MERGEABLE));
    if (!piece) return { target: section, addend: place };
    if (mayCountOn && piece.kind !== 'function') {
      if (!all.some(({ kind }) => kind === 'variable'))
        return { target: this.wholeOf(section), addend: place };
      if (all.length > 1) return { target: section, addend: place };
    }
    const orEndOf = isTaken
      ? all.find((each) => each.size > 4 && each.offset + each.size === place && each !== piece)
      : undefined;
    return {
      target: piece,
      addend: place - piece.offset,
      orEndOf: piece.kind === 'variable' ? orEndOf : undefined,
    };
  }

  /** The assembler leaves no relocation for a call within a section. */
  private branchesOut(
    { section, offset: start, size }: Piece,
    bytes: Buffer,
    known: Reference[],
  ): Reference[] {
    const [found, relocated] = [[] as Reference[], new Set(known.map(({ offset }) => offset))];
    for (let offset = 0; section && offset + 4 <= size; offset += 4) {
      const word = bytes.readUInt32BE(offset);
      const { target: to } =
        (!relocated.has(offset) && !(word & 2) && decodeBranch(word, start + offset)) || {};
      if (typeof to !== 'number' || (to >= start && to < start + size)) continue;
      const target = this.piecesOf(section).findLast((each) => each.offset <= to);
      if (target)
        found.push({
          offset,
          type: word >>> 26 === 18 ? Reloc.rel24 : 11,
          target,
          addend: to - target.offset,
        });
    }
    return found;
  }

  private userOf(variable: Piece): string {
    const uses = (piece: Piece): boolean =>
      this.referencesOf(piece).some(({ target }) => target === variable);
    const user =
      isLocal(variable) && this.pieces.find((piece) => piece.kind === 'function' && uses(piece));
    return user ? nameOf(user) : '';
  }

  private damaged(): SymbolError {
    return new SymbolError(`${this.path} has a damaged relocation. Build it again.`);
  }

  private readonly dataOf = memoize((section: ElfSection) => this.elf.data(section));
  private readonly relocationsOf = memoize((section: ElfSection) => this.elf.relocations(section));
  private readonly wholeOf = memoize((section: ElfSection): Piece => ({
    kind: 'literal',
    section,
    offset: 0,
    size: section.size,
  }));

  /** The offsets in each section that something refers to, ascending. */
  private readonly placesIn = once(() => {
    const all = [...this.bySection.keys()]
      .flatMap((section) => (section ? this.relocationsOf(section) : []))
      .map(({ symbol, addend = 0 }) => ({
        section: this.elf.symbols[symbol]?.section,
        place: (this.elf.symbols[symbol]?.value ?? 0) + addend,
      }))
      .sort((a, b) => a.place - b.place);
    return new Map(
      [...groupBy(all, ({ section }) => section)].map(([section, each]) => [
        section,
        each.map(({ place }) => place),
      ]),
    );
  });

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
