// Kamek writes no ELF and does not record the order of its objects, so the layout is found again.
import { decodeBranch } from '../../gdb-proxy/ppc/branch';
import { groupBy } from '../collections';
import type { ElfFile, ElfSymbol } from '../elf';
import type { KamekBinary } from './binary';
import { type Piece, piecesOf, type Reference } from './pieces';

const TYPE = { pointer: 1, low: 4, high: 5, highAdjusted: 6, call: 10 };
/** Behind code that no object has, a shorter piece could fit by chance. */
const SURE_SIZE = 32;

/**
 * Code is placed by its bytes. What placed code refers to is placed by where those references lead,
 * and the rest by the order of the code. A piece that stays in doubt is left out.
 */
export class KamekLayout {
  /** From the start of the binary. */
  readonly offsets = new Map<Piece, number>();
  /** The bytes of code that none of the objects has. */
  unexplained = 0;
  private readonly pieces: readonly Piece[];
  private readonly byObject: Map<ElfFile, Piece[]>;
  private readonly byOffset = new Map<number, Piece>();
  private readonly definitions: Map<string, { object: ElfFile; symbol: ElfSymbol }[]>;

  /** @param base What the binary's pointers to itself count from. */
  constructor(
    private readonly binary: KamekBinary & { readonly codeSize: number },
    private readonly base: number,
    objects: readonly ElfFile[],
  ) {
    this.pieces = objects.flatMap(piecesOf);
    this.byObject = groupBy(this.pieces, ({ object }) => object);
    const globals = objects.flatMap((object) =>
      object.symbols
        .filter((s) => s.binding === 'global' && s.section)
        .map((symbol) => ({ object, symbol })),
    );
    this.definitions = groupBy(globals, ({ symbol }) => symbol.name);
    this.placeCode();
    // What was in doubt may have been settled by code that came later.
    this.unexplained = this.placeCode();
    this.placeData();
  }

  private placeCode(): number {
    const code = this.pieces.filter(({ isCode }) => isCode).sort((a, b) => b.size - a.size);
    let [unexplained, isLost] = [0, false];
    for (let at = 0; at < this.binary.codeSize;) {
      const fitting = this.byOffset.has(at)
        ? []
        : code.filter((piece) => (!isLost || piece.size >= SURE_SIZE) && this.fits(piece, at));
      const [best] = fitting;
      // A folder can hold two builds of one source, either of which will do.
      const isInDoubt = fitting.some(
        (other) => other.size === best?.size && namesOf(other) !== namesOf(best),
      );
      if (best && !isInDoubt) this.place(best, at);
      const size = (this.byOffset.get(at) ?? best)?.size;
      isLost = size === undefined;
      if (!this.byOffset.has(at)) unexplained += size ?? 4;
      at += size ?? 4;
    }
    return unexplained;
  }

  /** What nothing refers to. It stops at the first gap that it cannot fill, until the next piece. */
  private placeData(): void {
    const { bytes, codeSize, bssSize = Infinity } = this.binary;
    const rank = ({ object }: Piece): number | undefined => {
      const code = this.byObject.get(object)?.findLast(({ isCode }) => isCode);
      return code ? this.offsets.get(code) : codeSize;
    };
    const rest = this.pieces
      .filter((piece) => !piece.isCode && rank(piece) !== undefined)
      .sort((a, b) => a.order - b.order || (rank(a) ?? 0) - (rank(b) ?? 0));
    const ends = [...this.offsets].map(([{ size }, at]) => at + size);
    for (const at of new Set(
      [codeSize, bytes.length, ...ends].filter((end) => end >= codeSize).sort((a, b) => a - b),
    )) {
      for (let next = at; ;) {
        const start = next;
        const piece = rest.find(
          (each) => start + each.size <= bytes.length + bssSize && this.fits(each, start),
        );
        if (!piece) break;
        this.place(piece, start);
        next += piece.size;
      }
    }
  }

  private fits(piece: Piece, at: number): boolean {
    if (!this.isFreeFor(piece, at)) return false;
    return this.targetsOf(piece, at).every(
      ([other, start]) =>
        other.object !== piece.object ||
        (other === piece
          ? start === at
          : this.offsets.get(other) === start || this.isFreeFor(other, start)),
    );
  }

  private isFreeFor(piece: Piece, at: number): boolean {
    if (this.offsets.has(piece) || !piece.liesAt(this.binary.bytes, at)) return false;
    return ![...this.offsets].some(
      ([{ size }, start]) => start < at + piece.size && at < start + size,
    );
  }

  private place(first: Piece, start: number): void {
    const pending: [Piece, number][] = [[first, start]];
    for (const [piece, at] of pending) {
      if (piece !== first && !this.fits(piece, at)) continue;
      if (this.offsets.has(piece)) continue;
      this.offsets.set(piece, at);
      this.byOffset.set(at, piece);
      pending.push(...this.targetsOf(piece, at).filter(([other]) => !this.offsets.has(other)));
    }
  }

  /** The pieces that one refers to, and where each must then lie. */
  private targetsOf(piece: Piece, at: number): [Piece, number][] {
    const { bytes } = this.binary;
    const keyOf = ({ symbol, addend }: Reference): string => `${symbol.index} ${addend}`;
    const isHigh = ({ type }: Reference): boolean =>
      type === TYPE.high || type === TYPE.highAdjusted;
    const highs = new Map(piece.references.filter(isHigh).map((each) => [keyOf(each), each]));
    const targetOf = (reference: Reference): number | undefined => {
      const { type } = reference;
      const [field, high] = [at + reference.offset, highs.get(keyOf(reference))];
      if (field + (type === TYPE.low ? 2 : 4) > bytes.length) return undefined;
      if (type === TYPE.pointer) return bytes.readUInt32BE(field) - this.base;
      if (type === TYPE.call) return Number(decodeBranch(bytes.readUInt32BE(field), field)?.target);
      if (type !== TYPE.low || !high || at + high.offset + 2 > bytes.length) return undefined;
      const low = high.type === TYPE.high ? bytes.readUInt16BE(field) : bytes.readInt16BE(field);
      return bytes.readUInt16BE(at + high.offset) * 0x10000 + low - this.base;
    };
    const found = new Map<string, [Piece, number]>();
    for (const reference of piece.references) {
      const target = targetOf(reference);
      for (const { object, symbol } of target === undefined
        ? []
        : this.definersOf(piece.object, reference.symbol)) {
        const { section, value } = symbol;
        const other =
          section && this.byObject.get(object)?.find(({ offsets }) => offsets.has(section));
        if (!other) continue;
        const start =
          (target ?? NaN) - reference.addend - value - (other.offsets.get(section) ?? 0);
        if (start % 4 === 0 || object === piece.object)
          found.set(`${object.path} ${other.order} ${start}`, [other, start]);
      }
    }
    return [...found.values()];
  }

  /** A weak symbol can mean any object's copy, so it places nothing. */
  private definersOf(object: ElfFile, symbol: ElfSymbol): { object: ElfFile; symbol: ElfSymbol }[] {
    if (symbol.section) return symbol.binding === 'weak' ? [] : [{ object, symbol }];
    return this.definitions.get(symbol.name) ?? [];
  }
}

function namesOf({ object }: Piece): string {
  return object.symbols
    .filter(({ type }) => type === 'function' || type === 'file')
    .map(({ name }) => name)
    .join();
}
