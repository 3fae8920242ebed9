import { LINK_REGISTER, type FrameRules } from '../../../symbols/model';
import { RETURN_ADDRESS_OFFSET, STACK_POINTER } from '../abi';

/** A register, or what memory holds at another value, plus a constant. */
export interface Value {
  readonly base: number | Value;
  readonly offset: number;
}

export const inRegister = (register: number): Value => ({ base: register, offset: 0 });
export const storedAt = (address: Value): Value => ({ base: address, offset: 0 });
export const plus = ({ base, offset }: Value, more: number): Value => ({
  base,
  offset: offset + more,
});

export function isSameValue(a: Value | undefined, b: Value | undefined): boolean {
  if (a === b) return true;
  if (!a || !b || a.offset !== b.offset) return false;
  if (typeof a.base === 'number' || typeof b.base === 'number') return a.base === b.base;
  return isSameValue(a.base, b.base);
}

/** How to get back to a function's caller from one instruction, in terms of the registers there. */
export interface UnwindPlan {
  /** r1 as it was on entry. */
  readonly cfa: Value;
  /** What a register held on entry, or undefined where that is lost. LR gives the way back. */
  onEntry(register: number): Value | undefined;
}

/** The word at an address, or undefined where there is none to be had. */
export type Code = (address: number) => number | undefined;

/** Holds wherever a function has its frame, and so at every call that a compiler emits. */
export function backChainPlan(
  cfa: Value = storedAt(inRegister(STACK_POINTER)),
  returnAddress: Value = storedAt(plus(cfa, RETURN_ADDRESS_OFFSET)),
): UnwindPlan {
  return { cfa, onEntry: (register) => (register === LINK_REGISTER ? returnAddress : undefined) };
}

/** Holds at a function's first instruction. */
export const ENTRY_PLAN: UnwindPlan = { cfa: inRegister(STACK_POINTER), onEntry: inRegister };

/** Call-frame information speaks only of LR and of callee-saved registers. */
export function planFromRules(rules: FrameRules, inCall: boolean): UnwindPlan {
  // At a call the back chain gives the same address, without a frame pointer to recover first.
  const cfa =
    inCall && rules.cfa.register !== STACK_POINTER
      ? storedAt(inRegister(STACK_POINTER))
      : { base: rules.cfa.register, offset: rules.cfa.offset };
  return {
    cfa,
    onEntry(register) {
      const saved = rules.saved.get(register);
      if (!saved) return inRegister(register);
      if (saved.kind === 'stack') return storedAt(plus(cfa, saved.cfaOffset));
      return saved.kind === 'register' ? inRegister(saved.register) : undefined;
    },
  };
}
