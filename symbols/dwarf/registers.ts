import { CONDITION_REGISTER, COUNT_REGISTER, LINK_REGISTER } from '../model';

/** The System V ABI's numbers, beyond the 64 that it shares with the model. */
const SYSTEM_V: Partial<Record<number, number>> = {
  64: CONDITION_REGISTER,
  108: LINK_REGISTER,
  109: COUNT_REGISTER,
};

/** GCC's own, which call-frame information mostly uses. Field cr2 stands for the whole of CR. */
const GCC: Partial<Record<number, number>> = {
  65: LINK_REGISTER,
  66: COUNT_REGISTER,
  70: CONDITION_REGISTER,
};

/** The model's number for a register of a location expression, if the console has it. */
export function expressionRegister(number: number): number | undefined {
  return number < 64 ? number : SYSTEM_V[number];
}

/** The same for call-frame information. */
export function frameRegister(number: number): number | undefined {
  return GCC[number] ?? expressionRegister(number);
}
