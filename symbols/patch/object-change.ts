import { basename } from 'node:path';
import { memoize } from '../collections';
import { demangle } from '../demangle';
import type { ElfSection } from '../elf';
import { SymbolError } from '../errors';
import { stemOf } from '../file-names';
import type { LinkAddress, Program } from '../model';
import { RelocatedFields } from '../objects/relocated-fields';
import type { CompiledObject } from './compiled-object';
import { checkHooks } from './kamek-hooks';
import { isLocal, nameOf, type Piece, VTABLE } from './pieces';
import { isAnchor, isPiece } from './references';
import { changedType } from './shapes';

const INITIALISER = /^(_GLOBAL__sub_I|_Z\d+__static_initialization|__sinit_)/;
const EXCEPTIONS = /^(__cxa_(throw|rethrow|begin_catch)|__throw)$/;

export const titleOf = (piece: Piece): string => demangle(nameOf(piece));

/** How one object differs from what went into a program. It throws a SymbolError for what cannot be patched. */
export class ObjectChange {
  /** The functions and constants that are new or do something else. */
  readonly changed = new Set<Piece>();
  readonly notes: string[] = [];
  readonly name: string;

  /** @param before Absent for a new file. */
  constructor(
    readonly program: Program,
    readonly before: CompiledObject | undefined,
    readonly after: CompiledObject,
  ) {
    this.name = basename(after.path);
  }

  /** Whether the program has the old version's code, or with none its variables. */
  get isLinked(): boolean {
    const own =
      this.before?.pieces.filter(
        ({ symbol, kind }) => kind !== 'literal' && symbol?.binding !== 'weak',
      ) ?? [];
    const code = own.filter(({ kind }) => kind === 'function');
    return (code.length > 0 ? code : own).some((piece) => this.addressOfOld(piece) !== undefined);
  }

  /** What a piece of the new version was in the old. */
  oldOf(piece: Piece): Piece | undefined {
    const old = this.before?.byKey().get(this.after.keyOf(piece));
    return old?.kind === piece.kind ? old : undefined;
  }

  /** Where the program has a piece of the new version. */
  addressOf(piece: Piece): LinkAddress | undefined {
    const { before, after } = this;
    if (piece.kind === 'literal') {
      // A table with a name keeps its address, which the game may compare.
      const old = piece.symbol && before?.pieces.find((each) => nameOf(each) === nameOf(piece));
      return old && before?.printOf(old) === after.printOf(piece)
        ? this.addressOfOld(old)
        : undefined;
    }
    const old = this.oldOf(piece);
    if (old) return this.addressOfOld(old);
    // Another object has given the program its copy.
    return piece.symbol?.binding === 'weak'
      ? this.program.symbols.named(nameOf(piece)).find(({ global }) => global)?.address
      : undefined;
  }

  readonly addressOfOld = memoize((piece: Piece): LinkAddress | undefined => {
    const { before, program } = this;
    const stems = [stemOf(this.name), stemOf(before?.sourceName() ?? '')];
    const named = program.symbols.named(nameOf(piece));
    const fitting = named.filter(
      ({ global, origin, address, size }) =>
        (isLocal(piece)
          ? origin === undefined || stems.includes(stemOf(origin))
          : global || named.length === 1) &&
        (piece.symbol?.binding === 'weak' ||
          (piece.kind === 'function'
            ? this.hasCodeAt(piece, address)
            : [0, piece.size].includes(size))),
    );
    return new Set(fitting.map(({ address }) => address)).size === 1
      ? fitting[0]?.address
      : undefined;
  });

  /** Where the program has a section, for code that counts its way from one variable to the next. */
  anchorOf(section: ElfSection): LinkAddress | undefined {
    const starts = this.after.references
      .piecesOf(section)
      .map((piece) => (this.addressOf(piece) ?? NaN) - piece.offset);
    return starts.every((start) => start === starts[0]) ? starts[0] : undefined;
  }

  compare(): void {
    const { before, after, name } = this;
    const type = before && changedType(before.units(), after.units());
    if (type)
      throw new SymbolError(
        `The layout of ${type} has changed, and the game's objects of it have the old one.`,
      );
    if (before && !before.program().hasDebugInfo)
      this.notes.push(`${name} has no debug info, so a change to its types cannot be seen.`);

    for (const piece of after.byKey().values()) {
      const old = this.oldOf(piece);
      if (
        old &&
        piece.kind !== 'function' &&
        before?.typeOf(old) !== after.typeOf(piece) &&
        !VTABLE.test(nameOf(piece))
      )
        throw new SymbolError(`The type of ${titleOf(piece)} has changed.`);
      if (old && before?.printOf(old) === after.printOf(piece) && !this.countsWrongly(piece))
        continue;
      if (old && VTABLE.test(nameOf(piece)))
        throw new SymbolError(
          `${titleOf(piece)} has changed, and the game's objects point to the old one.`,
        );
      if (piece.kind !== 'variable') this.changed.add(piece);
      else if (old)
        this.notes.push(`${titleOf(piece)} keeps the value that it has, not its new first one.`);
    }
    for (const piece of this.changed) this.check(piece);
    checkHooks(before, after, this.changed);
  }

  /** Makes the callers of functions whose parameters have changed count as changed too. */
  changeCallersOf(names: ReadonlySet<string>): void {
    for (const piece of this.after.pieces) {
      const calls = this.after.references
        .of(piece)
        .some(({ target }) => typeof target === 'string' && names.has(target));
      if (calls && piece.kind === 'function') this.changed.add(piece);
    }
  }

  /** The old functions that the new version does not have with the same parameters. */
  get dropped(): Piece[] {
    const now = this.after.byKey();
    return [...(this.before?.byKey() ?? [])].flatMap(([key, piece]) =>
      piece.kind === 'function' && !now.has(key) && this.addressOfOld(piece) !== undefined
        ? piece
        : [],
    );
  }

  /** The same instructions reach other variables once those have changed places. */
  private countsWrongly(piece: Piece): boolean {
    const hasMoved = (each: Piece): boolean =>
      each.kind === 'literal'
        ? this.addressOf(each) === undefined
        : (this.oldOf(each) ?? each).offset !== each.offset;
    return this.after.references
      .of(piece)
      .some(
        ({ target }) => isAnchor(target) && this.after.references.piecesOf(target).some(hasMoved),
      );
  }

  private check(piece: Piece): void {
    const targets = this.after.references
      .of(piece)
      .flatMap(({ target, isOnlyBase }) => (isOnlyBase ? [] : target));
    if (targets.some((target) => typeof target === 'string' && EXCEPTIONS.test(target)))
      throw new SymbolError(
        `${titleOf(piece)} throws or catches, which the game's unwinder cannot do in new code.`,
      );
    if (!INITIALISER.test(nameOf(piece))) return;
    const used = targets.filter(isPiece);
    const fresh = used.find((each) => each.kind === 'variable' && !this.oldOf(each));
    if (fresh || !this.before?.pieces.some((each) => INITIALISER.test(nameOf(each))))
      throw new SymbolError(
        `${fresh ? titleOf(fresh) : `A global of ${this.name}`} needs a constructor, and those have run already.`,
      );
    this.notes.push(`The constructors of the globals in ${this.name} have run already.`);
  }

  private hasCodeAt(piece: Piece, address: LinkAddress): boolean {
    const [{ before }, linked] = [this, this.program.bytesAt(address, piece.size)];
    return (
      !!before &&
      !!linked &&
      new RelocatedFields(
        before.references.of(piece).filter(({ base }) => !base),
      ).areOnlyDifference(before.bytesOf(piece), linked, 0)
    );
  }
}
