import { decodeBranch, isBranchTaken } from '../../../gdb-proxy/ppc/branch';
import { decode } from '../../../gdb-proxy/ppc/decode';
import { field } from '../../../gdb-proxy/ppc/fields';
import type { CoreRegisters } from '../../../gdb-proxy/target';
import { STACK_POINTER } from '../abi';
import { writtenRegisters } from '../register-use';
import type { Code } from '../unwind/plan';
import { effectOfCall, isMoveToLr, MOST_INSTRUCTIONS } from './blocks';

/** The game's run from one stop to the next. */
export interface Run {
  readonly from: CoreRegisters;
  readonly to: CoreRegisters;
  /** Those that were in force throughout. */
  readonly breakpoints: ReadonlySet<number>;
}

interface State {
  readonly pc: number;
  readonly sp: number;
  /** Until a call or `mtlr` changes it. */
  readonly lr?: number;
  /** The JIT's copy of the register is newer than the one that the stub reads. */
  readonly held: boolean;
}

/**
 * Follows every way from the start of a run to the breakpoints, as can be done for a step over a
 * line. Tells whether the JIT may hold the register at its end, or undefined where a way leads
 * out of sight.
 */
export function mayBeHeldAfter(
  code: Code,
  { from, to, breakpoints }: Run,
  register: number,
  heldAtStart: boolean,
): boolean | undefined {
  const first = { pc: from.pc, sp: from.gpr[STACK_POINTER] ?? 0, lr: from.lr, held: heldAtStart };
  const jump = branchTaken(code, from);
  const pending = jump ? [{ ...first, ...jump }] : advance(code, first, register);
  if (!pending) return undefined;
  const seen = new Set<string>();
  let held: boolean | undefined;
  for (const state of pending) {
    const key = `${state.pc} ${state.sp} ${state.lr} ${state.held}`;
    if (seen.has(key)) continue;
    seen.add(key);
    if (breakpoints.has(state.pc)) {
      // With another stack pointer, it is another thread or a deeper call that has arrived.
      if (state.pc === to.pc && state.sp === to.gpr[STACK_POINTER]) held ||= state.held;
      continue;
    }
    const next = advance(code, state, register);
    if (!next || seen.size > MOST_INSTRUCTIONS) return undefined;
    pending.push(...next);
  }
  return held;
}

function branchTaken(code: Code, registers: CoreRegisters): Pick<State, 'pc' | 'lr'> | undefined {
  const word = code(registers.pc) ?? 0;
  const { target, links } = decodeBranch(word, registers.pc) ?? {};
  if (target === undefined || !isBranchTaken(word, registers)) return undefined;
  const pc = typeof target === 'number' ? target : (registers[target] & ~3) >>> 0;
  return { pc, lr: links ? registers.pc + 4 : registers.lr };
}

function advance(code: Code, state: State, register: number): State[] | undefined {
  const word = code(state.pc) ?? 0;
  const name = decode(word)?.name;
  if (name === undefined || name === 'rfi') return undefined;
  const branch = decodeBranch(word, state.pc);
  const lr = branch?.links || isMoveToLr(word) ? undefined : state.lr;
  const next = { ...state, pc: state.pc + 4, lr };
  if (!branch) {
    const written = writtenRegisters(word);
    const held = state.held || written.includes(register);
    if (!written.includes(STACK_POINTER)) return [{ ...next, held }];
    const adds = (name === 'stwu' || name === 'addi') && field(word, 'rA') === STACK_POINTER;
    return adds ? [{ ...next, held, sp: state.sp + field(word, 'simm') }] : undefined;
  }
  const { target, links, conditional } = branch;
  if (links) {
    if (conditional) return [next];
    const effect = effectOfCall(code, target, register);
    return [{ ...next, held: effect === 'none' ? state.held : effect === 'writes' }];
  }
  const pc = target === 'lr' ? lr : target;
  if (typeof pc !== 'number') return undefined;
  return conditional ? [next, { ...state, pc, held: false }] : [{ ...state, pc }];
}
