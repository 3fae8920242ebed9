import type { RegisterName } from '../../gdb-proxy/target';
import {
  CONDITION_REGISTER,
  COUNT_REGISTER,
  FIRST_FLOAT_REGISTER,
  LINK_REGISTER,
} from '../../symbols/model';

export const STACK_POINTER = 1;

/** A function keeps its return address this far above its caller's r1. */
export const RETURN_ADDRESS_OFFSET = 4;

export function isFloatRegister(register: number): boolean {
  return register >= FIRST_FLOAT_REGISTER && register < FIRST_FLOAT_REGISTER + 32;
}

/** Whether a function that uses the register must put it back. Of CR, that is fields 2 to 4. */
export function isCalleeSaved(register: number): boolean {
  return register === CONDITION_REGISTER || (register < CONDITION_REGISTER && register % 32 >= 14);
}

/** r2 and r13 point at small data, and are the same everywhere. */
export function isFixedRegister(register: number): boolean {
  return register === 2 || register === 13;
}

/** r3-r10 and f1-f8. */
export function isArgumentRegister(register: number): boolean {
  const float = register - FIRST_FLOAT_REGISTER;
  return (register >= 3 && register <= 10) || (float >= 1 && float <= 8);
}

/** `stwu r1, n(r1)` or `stwux r1, r1, rB`. */
export function pushesFrame(word: number): boolean {
  return word >>> 16 === 0x9421 || (word & 0xffff07ff) === 0x7c21016e;
}

const NAMES = new Map<number, RegisterName>([
  ...Array.from({ length: 32 }, (_, n) => [n, `r${n}`] as const),
  ...Array.from({ length: 32 }, (_, n) => [FIRST_FLOAT_REGISTER + n, `f${n}`] as const),
  [CONDITION_REGISTER, 'cr'],
  [LINK_REGISTER, 'lr'],
  [COUNT_REGISTER, 'ctr'],
]);
const NUMBERS = new Map([...NAMES].map(([number, name]) => [name, number]));

/** The symbol model numbers those registers that each frame has its own view of. */
export const registerNumber = (name: RegisterName): number | undefined => NUMBERS.get(name);
export const registerName = (number: number): RegisterName | undefined => NAMES.get(number);
