import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { type AddressRange, LINK_REGISTER } from '../../../symbols/model';
import { isArgumentRegister, isCalleeSaved, STACK_POINTER } from '../abi';
import type { Code, Value } from './plan';
import { SymbolicState } from './symbolic-state';

/**
 * The first address by which a function has made its frame, saved its caller's registers and
 * moved its arguments to their homes. Only its first straight run of code is looked at.
 */
export function prologueEnd(code: Code, { start, end }: AddressRange): number {
  const state = new SymbolicState();
  let result = start;
  let settled = countSettled(state);
  for (let at = start; at < end; at += 4) {
    const word = code(at);
    if (word === undefined || decodeBranch(word, at)?.links === false) break;
    if (state.run(word, at, code) || state.leaving) break;
    const now = countSettled(state);
    if (now > settled) result = at + 4;
    settled = now;
  }
  return result;
}

/** How many of the things that a prologue does have been done. */
function countSettled({ registers, slots }: SymbolicState): number {
  const homes = [...slots.values(), ...registers.filter((_, register) => isCalleeSaved(register))];
  const arguments_ = new Set(homes.map(originOf).filter(isArgumentRegister));
  const saves = [...slots.values()].map(originOf);
  const framed = registers[STACK_POINTER]?.offset !== 0;
  const hasFramePointer =
    registers[31]?.base === STACK_POINTER &&
    registers[31].offset === registers[STACK_POINTER]?.offset;
  return (
    arguments_.size +
    saves.filter((register) => isCalleeSaved(register) || register === LINK_REGISTER).length +
    Number(framed) +
    Number(hasFramePointer)
  );
}

/** The register that a value is a copy of, or else -1. */
function originOf(value: Value | undefined): number {
  return typeof value?.base === 'number' && value.offset === 0 ? value.base : -1;
}
