// What each piece of an object refers to.
import { decodeBranch } from '../../gdb-proxy/ppc/branch';
import { groupBy, memoize, once } from '../collections';
import { RelocationType, type ElfFile, type ElfSection, type Relocation } from '../elf';
import { SymbolError } from '../errors';
import { anchorUses } from './anchors';
import type { Piece } from './pieces';
import { ANCHORED, isSmallData, widthOf } from './relocate';

/** `mr r31, r1`, with which GCC starts every function that it does not optimise. */
const FRAME_POINTER = Buffer.from('7c3f0b78', 'hex');
const MERGEABLE = 0x10;
const ADDI = 14;

export interface Reference {
  /** From the start of the piece that makes it. */
  readonly offset: number;
  readonly type: number;
  /** A name to look up, a piece of this object, or a section whose variables must all lie as they do here. */
  readonly target: string | Piece | ElfSection;
  readonly addend: number;
  /** GCC's jump tables hold distances from their start, so each entry's addend is this much too large. */
  readonly bias?: number;
  /** It may as well be meant for one of these arrays, from before its start or at its end. */
  readonly neighbours?: readonly Piece[];
  /** The code only counts from it, so any address would do. */
  readonly isOnlyBase?: boolean;
  /** For `ANCHORED`: what has put the anchor into the instruction's base register. */
  readonly base?: Reference;
}

export const isPiece = (target: Reference['target']): target is Piece =>
  typeof target === 'object' && 'kind' in target;
export const isAnchor = (target: Reference['target']): target is ElfSection =>
  typeof target === 'object' && !('kind' in target);

export class References {
  private readonly bySection: Map<ElfSection | undefined, Piece[]>;

  constructor(
    private readonly elf: ElfFile,
    private readonly pieces: readonly Piece[],
    private readonly bytesOf: (piece: Piece) => Buffer,
  ) {
    this.bySection = groupBy(pieces, ({ section }) => section);
  }

  readonly isOptimised = once(() =>
    this.pieces.some(
      (piece) =>
        piece.kind === 'function' && !this.bytesOf(piece).subarray(0, 160).includes(FRAME_POINTER),
    ),
  );

  piecesOf(section: ElfSection): readonly Piece[] {
    return this.bySection.get(section) ?? [];
  }

  /** A section of nothing but literals, as one. */
  readonly wholeOf = memoize((section: ElfSection): Piece => ({
    kind: 'literal',
    section,
    offset: 0,
    size: section.size,
  }));

  readonly of = memoize((piece: Piece): Reference[] => {
    const { section, offset: start, size } = piece;
    const bytes = this.bytesOf(piece);
    const isCode = piece.kind === 'function';
    const own = (section ? this.relocationsOf(section) : []).filter(
      ({ offset, type }) => type !== 0 && offset >= start && offset < start + size,
    );
    const placeOf = ({ symbol, addend }: Relocation): string => `${symbol} ${addend}`;
    const taken = new Set(
      own
        .filter(({ offset, type }) => isCode && takesAddress(bytes, offset - start, type))
        .map(placeOf),
    );
    if (isCode && size % 4 !== 0) throw this.damaged();
    const references = own.map((each): Reference => {
      const offset = each.offset - start;
      if (offset + widthOf(each.type) > size || (isSmallData(each.type) && !isCode))
        throw this.damaged();
      const bias =
        each.type === RelocationType.rel32 && section ? this.placeInTable(section, each.offset) : 0;
      const found = this.targetOf(
        { ...each, addend: (each.addend ?? 0) - bias },
        taken.has(placeOf(each)),
      );
      return { offset, type: each.type, ...found, addend: found.addend + bias, bias };
    });
    if (!isCode) return references;
    // Unoptimised code that uses the end of an array has used its start.
    const isUsed = (other: Piece): boolean =>
      this.isOptimised() || references.some(({ target }) => target === other);
    const all = [
      ...references.map((each) => ({ ...each, neighbours: each.neighbours?.filter(isUsed) })),
      ...this.branchesOut(piece, bytes, references),
    ];
    return all.some(({ target }) => isAnchor(target))
      ? (this.withoutAnchors(piece, bytes, all) ?? all)
      : all;
  });

  /** The offsets in each section that something refers to, ascending. */
  readonly placesIn = once(() => {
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

  private placeInTable(section: ElfSection, offset: number): number {
    return (
      offset -
      (this.placesIn()
        .get(section)
        ?.findLast((place) => place <= offset) ?? offset)
    );
  }

  private targetOf(
    { symbol: index, addend = 0, type }: Relocation,
    isTaken: boolean,
  ): Omit<Reference, 'offset' | 'type'> {
    const symbol = this.elf.symbols[index];
    if (!symbol) throw this.damaged();
    // There it tells where the caller's table of addresses is.
    if (type === RelocationType.pltRel24) addend = 0;
    const { section, name, binding, size } = symbol;
    const named =
      size > 0 ? this.bySection.get(section)?.find((each) => each.symbol === symbol) : undefined;
    if (named) return { target: named, addend };
    if (!section || binding !== 'local') return { target: name, addend };

    const [place, all] = [symbol.value + addend, this.piecesOf(section)];
    // CodeWarrior names its anchors `...data.0`.
    const mayCountOn =
      name.startsWith('...') || (isTaken && this.isOptimised() && !(section.flags & MERGEABLE));
    if (mayCountOn && all[0]?.kind !== 'function') {
      if (!all.some(({ kind }) => kind === 'variable'))
        return { target: this.wholeOf(section), addend: place };
      if (all.length > 1) return { target: section, addend: place };
    }
    return this.pieceAt(section, place, isTaken);
  }

  private pieceAt(
    section: ElfSection,
    place: number,
    mayMeanOther: boolean,
  ): Omit<Reference, 'offset' | 'type'> {
    const all = this.piecesOf(section);
    const piece = all.findLast(({ offset }) => offset <= place) ?? all[0];
    if (!piece) return { target: section, addend: place };
    const isNear = ({ offset, size }: Piece): boolean =>
      this.isOptimised()
        ? place >= offset - size && place <= offset + 2 * size
        : place === offset + size;
    const neighbours = all.filter(
      (each) =>
        mayMeanOther && each !== piece && each.kind === 'variable' && each.size > 4 && isNear(each),
    );
    return { target: piece, addend: place - piece.offset, neighbours };
  }

  /** With a reference of its own for each instruction that counts from an anchor, where all are known. */
  private withoutAnchors(
    piece: Piece,
    bytes: Buffer,
    references: readonly Reference[],
  ): Reference[] | undefined {
    const keyOf = ({ target, addend }: Reference): string =>
      isAnchor(target) ? `${target.index} ${addend}` : '';
    const wordOf = ({ offset }: Reference): number => offset & ~3;
    const loads = references.filter(
      (each) => keyOf(each) && takesAddress(bytes, each.offset, each.type),
    );
    const uses = anchorUses({
      bytes,
      loads: new Map(loads.map((each) => [wordOf(each), keyOf(each)])),
      relocated: new Set(references.map(wordOf)),
      localCalls: new Set(references.filter(({ target }) => isPiece(target)).map(wordOf)),
      jumpTargets: this.pieces
        .flatMap((each) => (each.kind === 'literal' ? this.of(each) : []))
        .flatMap(({ target, addend, bias = 0 }) => (target === piece ? addend - bias : [])),
    });
    if (!uses) return undefined;

    const resolved = new Map(
      references.map((each) => {
        const isOnlyBase =
          references.every(
            (other) =>
              keyOf(other) !== keyOf(each) ||
              other.type === RelocationType.addr16Ha ||
              loads.includes(other),
          ) &&
          uses.some(({ anchor }) => anchor === keyOf(each)) &&
          !uses.some(({ anchor, kind }) => anchor === keyOf(each) && kind === 'other');
        return [
          each,
          isAnchor(each.target)
            ? { ...each, isOnlyBase, ...this.pieceAt(each.target, each.addend, !isOnlyBase) }
            : each,
        ];
      }),
    );
    const added: Reference[] = [];
    for (const { offset, anchor, distance, kind } of uses) {
      const load = loads.find((each) => keyOf(each) === anchor);
      const base = load && resolved.get(load);
      if (!load || !base || !isAnchor(load.target)) return undefined;
      const place = this.pieceAt(load.target, load.addend + distance, kind === 'address');
      if (kind !== 'other') added.push({ offset, type: ANCHORED, base, ...place });
      else if (place.target !== base.target) return undefined;
    }
    return [...resolved.values(), ...added];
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
      const to =
        relocated.has(offset) || word & 2 ? undefined : decodeBranch(word, start + offset)?.target;
      if (typeof to !== 'number' || (to >= start && to < start + size)) continue;
      const target = this.piecesOf(section).findLast((each) => each.offset <= to);
      if (target)
        found.push({
          offset,
          type: word >>> 26 === 18 ? RelocationType.rel24 : RelocationType.rel14,
          target,
          addend: to - target.offset,
        });
    }
    return found;
  }

  private damaged(): SymbolError {
    return new SymbolError(`${this.elf.path} has a damaged relocation. Build it again.`);
  }

  private readonly relocationsOf = memoize((section: ElfSection) => this.elf.relocations(section));
}

function takesAddress(code: Buffer, offset: number, type: number): boolean {
  return (
    (type === RelocationType.addr16Lo || isSmallData(type)) &&
    (code[offset & ~3] ?? 0) >> 2 === ADDI
  );
}
