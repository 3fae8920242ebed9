import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { decode } from '../../../gdb-proxy/ppc/decode';
import { type AddressRange, holds, LINK_REGISTER } from '../../../symbols/model';
import { isCalleeSaved, STACK_POINTER } from '../abi';
import { type Code, inRegister, plus, storedAt, type UnwindPlan, type Value } from './plan';
import { prologueEnd } from './prologue';
import { SymbolicState } from './symbolic-state';

export type Phase = 'prologue' | 'body' | 'epilogue';

const NOP = 0x60000000;
const TRAP = 0x7fe00008;
const KEPT = Array.from({ length: LINK_REGISTER + 1 }, (_, register) => register).filter(
  (register) => isCalleeSaved(register) || register === LINK_REGISTER,
);

/**
 * Where a function keeps its caller's registers at each instruction, found by following every
 * path from its entry. No prologue shape is assumed, so scheduled, shrink-wrapped and handwritten
 * ones all work. Code that only a jump table or another section leads to is not reached.
 */
export class FunctionFlow {
  /** Where paths can meet: the entry and every branch target. */
  private readonly labels: Set<number>;
  private readonly states = new Map<number, SymbolicState>();
  /** The addresses after calls that never return. */
  private readonly deadEnds = new Set<number>();

  constructor(
    private readonly range: AddressRange,
    readonly code: Code,
  ) {
    this.labels = new Set([range.start]);
    for (let at = range.start; at < range.end; at += 4) {
      const target = this.jumpTarget(at);
      if (target !== undefined) this.labels.add(target);
    }
    while (!this.solve()) this.states.clear();
  }

  /** With `inCall`, the instruction at `pc` has already set LR. */
  planAt(pc: number, inCall: boolean): UnwindPlan | undefined {
    const state = this.stateAt(pc);
    if (!state) return undefined;
    if (inCall) state.registers[LINK_REGISTER] = undefined;
    const sp = state.registers[STACK_POINTER];
    const cfa =
      sp?.base === STACK_POINTER
        ? plus(inRegister(STACK_POINTER), -sp.offset)
        : storedAt(inRegister(STACK_POINTER));
    return { cfa, onEntry: (register) => findEntryValue(state, register, cfa) };
  }

  phaseAt(pc: number): Phase {
    if (pc < prologueEnd(this.code, this.range)) return 'prologue';
    return this.stateAt(pc)?.leaving ? 'epilogue' : 'body';
  }

  private stateAt(pc: number): SymbolicState | undefined {
    let at = pc;
    while (at > this.range.start && !this.labels.has(at)) at -= 4;
    const state = this.states.get(at)?.copy();
    for (; state && at < pc; at += 4) if (!this.advance(state, at)) return undefined;
    return state;
  }

  /** False when it has found a call that never returns, and must start again without it. */
  private solve(): boolean {
    this.states.set(this.range.start, new SymbolicState());
    const pending = new Set([this.range.start]);
    const flowTo = (label: number, state: SymbolicState): boolean => {
      // Only copies of the caller's registers matter here, and locals would slow every copy.
      for (const [offset, value] of state.slots) {
        if (typeof value?.base !== 'number' || value.offset !== 0) state.slots.delete(offset);
      }
      const known = this.states.get(label);
      if (known && this.followsCall(label) && disagree(known, state)) {
        this.deadEnds.add(label);
        return false;
      }
      if (!known) this.states.set(label, state.copy());
      if (!known || known.meet(state)) pending.add(label);
      return true;
    };
    for (const label of pending) {
      pending.delete(label);
      const state = this.states.get(label)?.copy();
      for (let at = label; state && at < this.range.end; at += 4) {
        const goesOn = this.advance(state, at);
        const target = this.jumpTarget(at);
        if (target !== undefined && !flowTo(target, state)) return false;
        if (!goesOn) break;
        if (!this.labels.has(at + 4)) continue;
        if (!flowTo(at + 4, state)) return false;
        break;
      }
    }
    return true;
  }

  /** Runs one instruction, and says whether the next can follow it. */
  private advance(state: SymbolicState, at: number): boolean {
    const word = this.code(at);
    if (word === undefined || this.deadEnds.has(this.skipPadding(at + 4))) return false;
    state.run(word, at, this.code);
    const branch = decodeBranch(word, at);
    return branch ? branch.links || branch.conditional : decode(word)?.name !== 'rfi';
  }

  private jumpTarget(at: number): number | undefined {
    const branch = decodeBranch(this.code(at) ?? 0, at);
    if (!branch || branch.links || typeof branch.target !== 'number') return undefined;
    return holds(this.range, branch.target) ? branch.target : undefined;
  }

  private followsCall(label: number): boolean {
    if (this.deadEnds.has(label)) return false;
    let at = label - 4;
    while (at >= this.range.start && this.code(at) === NOP) at -= 4;
    const word = at >= this.range.start ? (this.code(at) ?? 0) : 0;
    return word === TRAP || (decodeBranch(word, at)?.links ?? false);
  }

  private skipPadding(address: number): number {
    let at = address;
    while (at < this.range.end && !this.labels.has(at) && this.code(at) === NOP) at += 4;
    return at;
  }
}

function findEntryValue(state: SymbolicState, register: number, cfa: Value): Value | undefined {
  const isIt = (value: Value | undefined): boolean =>
    value?.base === register && value.offset === 0;
  // A saved register is loaded back from its slot, so that is where a new value belongs.
  for (const [offset, value] of state.slots) if (isIt(value)) return storedAt(plus(cfa, offset));
  const holders = [...state.registers.keys()].filter((holder) => isIt(state.registers[holder]));
  const holder = holders.find(isCalleeSaved) ?? holders[0];
  return holder === undefined ? undefined : inRegister(holder);
}

/** Compiled paths that meet have one frame layout; two that differ cannot both be real. */
function disagree(a: SymbolicState, b: SymbolicState): boolean {
  const isFrameless = (state: SymbolicState): boolean =>
    state.registers[STACK_POINTER]?.offset === 0;
  if (isFrameless(a) !== isFrameless(b)) return true;
  const both = a.copy();
  both.meet(b);
  const cfa = inRegister(STACK_POINTER);
  return KEPT.some(
    (r) => !findEntryValue(both, r, cfa) && findEntryValue(a, r, cfa) && findEntryValue(b, r, cfa),
  );
}
