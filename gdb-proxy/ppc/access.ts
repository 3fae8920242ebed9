import { extendedOpcode, firstRegister, primaryOpcode } from './instruction';

export interface Access {
  readonly address: number;
  readonly length: number;
  readonly write: boolean;
}

type Shape = readonly [length: number, write: boolean];

/**
 * Opcodes 32 to 55 by pairs (plain, with update): lwz, lbz, stw, stb, lhz, lha, sth, a gap for lmw
 * and stmw, lfs, lfd, stfs, stfd. The indexed forms under opcode 31 come in the same order.
 */
// prettier-ignore
const SHAPES: readonly (Shape | undefined)[] = [
  [4, false], [1, false], [4, true], [1, true], [2, false], [2, false], [2, true], undefined,
  [4, false], [8, false], [4, true], [8, true],
];

const OTHER_INDEXED: Readonly<Record<number, Shape>> = {
  20: [4, false], // lwarx
  150: [4, true], // stwcx.
  534: [4, false], // lwbrx
  662: [4, true], // stwbrx
  790: [2, false], // lhbrx
  918: [2, true], // sthbrx
  983: [4, true], // stfiwx
  // The length of lswx and stswx is in XER, which Dolphin does not give: take the first word.
  533: [4, false],
  661: [4, true],
};

const LMW = 46;
const STMW = 47;
const LSWI = 597;
const STSWI = 725;
const DCBZ = 1014;

export function isBlockClear(word: number): boolean {
  return primaryOpcode(word) === 31 && extendedOpcode(word) === DCBZ;
}

/**
 * The memory that an instruction is about to touch. No stub gives the GQRs, so paired singles
 * are taken to be floats, their widest form.
 */
export function accessOf(word: number, gpr: readonly number[]): Access | undefined {
  const primary = primaryOpcode(word);
  const extended = extendedOpcode(word);
  const rA = (word >>> 16) & 31;
  const rB = (word >>> 11) & 31;
  const base = rA === 0 ? 0 : (gpr[rA] ?? 0);
  const indexed = base + (gpr[rB] ?? 0);
  const displaced = base + ((word << 16) >> 16);
  const at = (address: number, shape: Shape | undefined): Access | undefined =>
    shape && { address: address >>> 0, length: shape[0], write: shape[1] };

  if (primary === LMW || primary === STMW) {
    return at(displaced, [(32 - firstRegister(word)) * 4, primary === STMW]);
  }
  if (primary >= 32 && primary <= 55) return at(displaced, SHAPES[(primary - 32) >> 1]);
  if ([56, 57, 60, 61].includes(primary)) {
    return at(base + ((word << 20) >> 20), [word & 0x8000 ? 4 : 8, primary >= 60]);
  }
  if (primary === 4 && (extended & 0x1e) === 6) {
    return at(indexed, [word & 0x400 ? 4 : 8, (extended & 1) === 1]);
  }
  if (primary !== 31) return undefined;
  if (extended === DCBZ) return at(indexed & ~31, [32, true]);
  if (extended === LSWI || extended === STSWI) return at(base, [rB || 32, extended === STSWI]);
  if ((extended & 31) === 23 && extended < 768) return at(indexed, SHAPES[extended >> 6]);
  return at(indexed, OTHER_INDEXED[extended]);
}
