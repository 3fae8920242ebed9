// Dolphin's JIT keeps the registers that a block writes in the host's own, and throws one away
// when the block will overwrite it unread. A breakpoint there finds the value from before the block.
// A block runs on past a conditional branch that is not taken, and follows `b` and `bl`.
import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { decode } from '../../../gdb-proxy/ppc/decode';
import type { AddressRange } from '../../../symbols/model';
import { readRegisters, writtenRegisters } from '../register-use';
import type { Code } from '../unwind/plan';

/** Longer searches give the cautious answer. */
export const MOST_INSTRUCTIONS = 2000;

/** Branches, traps, loads and stores: the block may be left there, so every register is kept. */
const MAY_LEAVE_BLOCK = /^(b|tw|sc|rfi|l|st|psq_)/;

/** Whether the JIT would have thrown the register away before `pc`, had it been holding it. */
export function isDeadAt(code: Code, pc: number, register: number): boolean {
  for (let count = 0; count < MOST_INSTRUCTIONS; count++) {
    const word = code(pc + 4 * count) ?? 0;
    const opcode = decode(word);
    if (!opcode || MAY_LEAVE_BLOCK.test(opcode.name)) return false;
    if (readRegisters(opcode, word).includes(register)) return false;
    if (writtenRegisters(word).includes(register)) return true;
  }
  return true;
}

/**
 * What a call does to the JIT's hold on a register. Only a callee that runs straight to its `blr`
 * leaves the block unbroken.
 */
export function effectOfCall(
  code: Code,
  target: number | 'lr' | 'ctr',
  register: number,
): 'endsBlock' | 'writes' | 'none' {
  if (typeof target !== 'number') return 'endsBlock';
  let writes = false;
  for (let at = target, count = 0; count < MOST_INSTRUCTIONS; count++) {
    const word = code(at);
    if (word === undefined) break;
    const branch = decodeBranch(word, at);
    if (branch?.conditional || branch?.target === 'ctr' || isMoveToLr(word)) return 'endsBlock';
    // The JIT follows the return from the last call alone.
    if (branch?.links) return branch.target === at + 4 ? 'writes' : 'endsBlock';
    if (branch?.target === 'lr') return writes ? 'writes' : 'none';
    writes ||= writtenRegisters(word).includes(register);
    at = branch?.target ?? at + 4;
  }
  return 'writes';
}

/** Whether any block that reaches `pc`, in the function at `range`, may have written the register. */
export function mayBeHeldAt(
  code: Code,
  pc: number,
  register: number,
  range: AddressRange,
): boolean {
  const jumps = jumpsIn(code, range);
  const reached = new Set([pc]);
  for (const at of reached) {
    const word = code(at - 4);
    if (at === range.start || word === undefined || !jumps) return true;
    for (const source of jumps.get(at) ?? []) reached.add(source);
    const branch = decodeBranch(word, at - 4);
    if (branch?.links && !branch.conditional) {
      const effect = effectOfCall(code, branch.target, register);
      if (effect === 'writes') return true;
      if (effect === 'none') reached.add(at - 4);
    } else if (!branch || branch.conditional) {
      if (writtenRegisters(word).includes(register)) return true;
      reached.add(at - 4);
    }
  }
  return false;
}

/** The unconditional branches by their targets. Undefined where some of the code is missing. */
function jumpsIn(code: Code, { start, end }: AddressRange): Map<number, number[]> | undefined {
  const jumps = new Map<number, number[]>();
  for (let at = start; at < end; at += 4) {
    const word = code(at);
    if (word === undefined) return undefined;
    const { target, conditional } = decodeBranch(word, at) ?? {};
    if (typeof target !== 'number' || conditional) continue;
    jumps.set(target, [...(jumps.get(target) ?? []), at]);
  }
  return jumps;
}

export function isMoveToLr(word: number): boolean {
  return (word & 0xfc1fffff) === 0x7c0803a6;
}
