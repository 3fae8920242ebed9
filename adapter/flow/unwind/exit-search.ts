import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { decode } from '../../../gdb-proxy/ppc/decode';
import { field } from '../../../gdb-proxy/ppc/fields';
import { LINK_REGISTER } from '../../../symbols/model';
import { isCalleeSaved, RETURN_ADDRESS_OFFSET, STACK_POINTER } from '../abi';
import {
  backChainPlan,
  type Code,
  ENTRY_PLAN,
  plus,
  storedAt,
  type UnwindPlan,
  type Value,
} from './plan';
import type { SymbolicState } from './symbolic-state';

const MOST_INSTRUCTIONS = 20_000;
const TABLE_LOAD_REACH = 12;
const PROLOGUE_REACH = 256;

/**
 * Unwinds without knowing where the function starts, by following the code on from `pc` to a
 * return: what its epilogue would load is where the caller's registers are now. A path through
 * a call that never returns loses the return address, and so rules itself out.
 *
 * @param start What is known at `pc` beyond that each register holds itself.
 * @param jumpBack Where a patch rejoins the code that it hooks. The plan then leads there, if it can.
 */
export function planFromExit(
  code: Code,
  pc: number,
  start: SymbolicState,
  jumpBack?: number,
): UnwindPlan & { readonly jumpsBack?: boolean } {
  const paths = [{ at: pc, state: start.copy() }];
  const seen = new Set<number>();
  let atTailCall: UnwindPlan | undefined;
  let atFirstCall: UnwindPlan | undefined;

  for (let path = paths.pop(); path; path = paths.pop()) {
    const { state } = path;
    for (let { at } = path; !seen.has(at) && seen.size < MOST_INSTRUCTIONS; at += 4) {
      seen.add(at);
      const cfa = state.registers[STACK_POINTER];
      if (at === jumpBack && cfa)
        return { cfa, onEntry: (r) => state.registers[r], jumpsBack: true };
      const word = code(at);
      if (word === undefined || decode(word)?.name === 'rfi') break;
      if (state.run(word, at, code)) atFirstCall ??= planAtCall(state);
      const branch = decodeBranch(word, at);
      if (!branch || branch.links) continue;
      if (typeof branch.target === 'number') {
        paths.push({ at: branch.target, state: state.copy() });
      } else if (branch.target === 'ctr' && isJumpTable(code, at, state)) {
        // The table is not read: one of its cases comes next. Other paths are surer.
        paths.unshift({ at: at + 4, state: state.copy() });
      } else if (branch.target === 'ctr') {
        atTailCall ??= planAtReturn(state);
      } else {
        const plan = planAtReturn(state);
        if (plan) return plan;
      }
      if (!branch.conditional) break;
    }
  }
  return atTailCall ?? atFirstCall ?? (hasFrameBehind(code, pc) ? backChainPlan() : ENTRY_PLAN);
}

function planAtReturn({ registers }: SymbolicState): UnwindPlan | undefined {
  const cfa = registers[STACK_POINTER];
  if (!cfa || !registers[LINK_REGISTER]) return undefined;
  return {
    cfa,
    onEntry: (register) =>
      isCalleeSaved(register) || register === LINK_REGISTER ? registers[register] : undefined,
  };
}

/** For a function that never returns: by its next call, it has a frame on the back chain. */
function planAtCall(state: SymbolicState): UnwindPlan | undefined {
  const read = (address: Value | undefined): Value | undefined =>
    address?.base === STACK_POINTER && state.slots.has(address.offset)
      ? state.slots.get(address.offset)
      : address && storedAt(address);
  const cfa = read(state.registers[STACK_POINTER]);
  const returnAddress = read(cfa && plus(cfa, RETURN_ADDRESS_OFFSET));
  return returnAddress && backChainPlan(cfa, returnAddress);
}

/** Tells a switch from a tail call through a pointer: it has just indexed a table of words. */
function isJumpTable(code: Code, at: number, state: SymbolicState): boolean {
  if (state.leaving) return false;
  for (let back = 1; back <= TABLE_LOAD_REACH; back++) {
    const word = code(at - 4 * back) ?? 0;
    const name = decode(word)?.name;
    if (name === 'lwzx' || (name === 'rlwinm' && field(word, 'SH') === 2)) return true;
    const popsFrame = name === 'addi' && field(word, 'rD') === STACK_POINTER;
    if (popsFrame || decodeBranch(word, 0)?.conditional === false) return false;
  }
  return false;
}

/** For an endless loop with no call in it, only the code before can tell. */
function hasFrameBehind(code: Code, pc: number): boolean {
  for (let back = 1; back <= PROLOGUE_REACH; back++) {
    const word = code(pc - 4 * back) ?? 0;
    const branch = decodeBranch(word, 0);
    if (word === 0 || (branch?.target === 'lr' && !branch.conditional && !branch.links)) break;
    if (branch?.links) return true;
  }
  return false;
}
