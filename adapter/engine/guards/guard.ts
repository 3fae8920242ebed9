import { op, SPR } from '../../../gdb-proxy/ppc/assemble';
import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { decode } from '../../../gdb-proxy/ppc/decode';
import { encodeBranch, kindOf, wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { MemoryRange } from '../../../gdb-proxy/target';
import { inexpressible, type Formula } from '../expressions/formula';
import { EPILOGUE, type GuardLayout, HEADER_SIZE, PROLOGUE } from '../stack/guard-layout';
import { formulaCode } from './formula-code';

/** A breakpoint that could be guarded. */
export interface Candidate {
  readonly site: number;
  readonly formula: Formula;
  /** The function has put LR away, so a guard may set it ahead of a call. */
  readonly hasSavedLr: boolean;
}

/** Code that runs in place of a breakpoint, and stops only where its condition may be true. */
export interface Guard extends GuardLayout {
  /** Where its own breakpoint goes. */
  readonly hit: number;
  /** The game's instruction at `site`. */
  readonly original: number;
  /** From its header on. */
  readonly bytes: Buffer;
}

const LINK_BIT = 1;
const SHORT_DISTANCE = 0xfffc;
const ABSOLUTE_BIT = 2;

export const branchTo = (from: number, to: number): number =>
  encodeBranch(from, to) ?? inexpressible();

/**
 * It runs two of the game's instructions and not one, so that a breakpoint can stay on the second.
 * That stops the game if the branch to the guard is ever lost, as it is when a state is loaded.
 */
export function assembleGuard(
  { site, formula, hasSavedLr }: Candidate,
  [first, second]: readonly [number, number],
  start: number,
  ram: readonly MemoryRange[],
): Guard {
  const branch = decodeBranch(second, site + 4);
  if (!isMovable(first) || (!branch && !isMovable(second))) inexpressible();
  const words = [...PROLOGUE, ...formulaCode(formula, ram)];
  const entry = start + HEADER_SIZE;
  const here = (): number => entry + 4 * words.length;
  const hit = here() - 4;

  if (branch?.links) {
    // The callee has to return to the game's own code, which outlasts the guard.
    const usesLr = branch.target === 'lr' || /^m[ft]spr/.test(decode(first)?.name ?? '');
    if (!hasSavedLr || usesLr || branch.conditional) inexpressible();
    words.push(op.lis(31, (site + 8) >>> 16), op.ori(31, 31, site + 8), op.mtspr(SPR.lr, 31));
  }
  words.push(...EPILOGUE);
  const tail = here();
  words.push(first);
  const jump = (to: number): number => words.push(branchTo(here(), to));
  if (typeof branch?.target !== 'number') {
    words.push(branch ? second & ~LINK_BIT : second);
    jump(site + 8);
  } else {
    if (branch.conditional) {
      words.push((second & ~SHORT_DISTANCE & ~ABSOLUTE_BIT) | 8);
      jump(site + 8);
    }
    jump(branch.target);
  }
  branchTo(site, entry);
  const end = here();
  return {
    site,
    entry,
    hit,
    tail,
    end,
    original: first,
    bytes: wordsToBytes(site, tail, end, ...words),
  };
}

function isMovable(word: number): boolean {
  return !!decode(word) && !decodeBranch(word, 0) && ['ordinary', 'float'].includes(kindOf(word));
}
