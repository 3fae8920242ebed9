import { CONDITION_REGISTER, COUNT_REGISTER, LINK_REGISTER } from '../model';

/** GCC has numbers of its own and the System V ABI's, and chooses by target and by section. */
const SPECIAL: Partial<Record<number, number>> = {
  64: CONDITION_REGISTER,
  65: LINK_REGISTER,
  66: COUNT_REGISTER,
  108: LINK_REGISTER,
  109: COUNT_REGISTER,
};
const CR2 = 70;

/** The model's number for a register of a location expression, if the console has it. */
export function expressionRegister(number: number): number | undefined {
  return number < 64 ? number : SPECIAL[number];
}

/** The same for call-frame information, where the field cr2 stands for the whole of CR. */
export function frameRegister(number: number): number | undefined {
  return number === CR2 ? CONDITION_REGISTER : expressionRegister(number);
}
