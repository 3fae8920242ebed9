import { decode } from './decode';
import { field } from './fields';

export interface Branch {
  /** An address, or the register that holds it. */
  readonly target: number | 'lr' | 'ctr';
  /** It sets LR, as a call does. */
  readonly links: boolean;
  readonly conditional: boolean;
}

// The bits of a conditional branch's BO field.
const IGNORE_CONDITION = 0b10000;
const CONDITION_SET = 0b01000;
const KEEP_COUNT = 0b00100;
const COUNT_ZERO = 0b00010;
const ALWAYS = IGNORE_CONDITION | KEEP_COUNT;

/** Undefined for any other instruction, `sc` and `rfi` included. */
export function decodeBranch(word: number, address: number): Branch | undefined {
  const opcode = word >>> 26;
  const links = (word & 1) !== 0;
  const base = word & 2 ? 0 : address;
  if (opcode === 18) {
    return { target: (base + (((word << 6) >> 6) & ~3)) >>> 0, links, conditional: false };
  }
  const conditional = ((word >>> 21) & ALWAYS) !== ALWAYS;
  if (opcode === 16) {
    return { target: (base + (((word << 16) >> 16) & ~3)) >>> 0, links, conditional };
  }
  const extended = (word >>> 1) & 0x3ff;
  if (opcode !== 19 || (extended !== 16 && extended !== 528)) return undefined;
  return { target: extended === 16 ? 'lr' : 'ctr', links, conditional };
}

/** Whether a word that `decodeBranch` accepts would branch, given the registers before it runs. */
export function isBranchTaken(word: number, { cr, ctr }: { cr: number; ctr: number }): boolean {
  if (word >>> 26 === 18) return true;
  const options = (word >>> 21) & 31;
  const bitIsSet = ((cr >>> (31 - ((word >>> 16) & 31))) & 1) !== 0;
  const has = (flag: number): boolean => (options & flag) !== 0;
  const countAgrees = has(KEEP_COUNT) || (ctr === 1) === has(COUNT_ZERO);
  return countAgrees && (has(IGNORE_CONDITION) || bitIsSet === has(CONDITION_SET));
}

/** False for a word that is no trap. */
export function doesTrapFire(word: number, gpr: readonly number[]): boolean {
  const name = decode(word)?.name;
  if (name !== 'tw' && name !== 'twi') return false;
  const a = (gpr[field(word, 'rA')] ?? 0) | 0;
  const b = name === 'twi' ? field(word, 'simm') : (gpr[field(word, 'rB')] ?? 0) | 0;
  const outcomes = [a < b, a > b, a === b, a >>> 0 < b >>> 0, a >>> 0 > b >>> 0];
  return outcomes.some((holds, index) => holds && (word >>> (25 - index)) & 1);
}
