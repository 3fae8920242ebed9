import { wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import type { RegisterName, SpecialRegister } from '../../gdb-proxy/target';
import {
  CONDITION_REGISTER,
  COUNT_REGISTER,
  FIRST_FLOAT_REGISTER,
  LINK_REGISTER,
} from '../../symbols/model';
import type { Halt } from '../engine/machine';
import { CallStack } from '../engine/stack/call-stack';

const NUMBERS: Partial<Record<RegisterName, number>> = {
  cr: CONDITION_REGISTER,
  lr: LINK_REGISTER,
  ctr: COUNT_REGISTER,
};

/** A register of a thread that is not running. Undefined where the thread has not saved it. */
export async function savedRegister(
  thread: Halt,
  name: RegisterName,
): Promise<Uint8Array | undefined> {
  if (name === 'pc' || name === 'msr') return wordsToBytes(thread.registers[name]);
  const [, bank, index] = /^([rf])(\d+)$/.exec(name) ?? [];
  const number = bank ? Number(index) + (bank === 'f' ? FIRST_FLOAT_REGISTER : 0) : NUMBERS[name];
  if (number !== undefined) return (await new CallStack(thread).top()).registers.read(number);
  const value = await thread.specialRegister(name as SpecialRegister);
  return value === undefined ? undefined : wordsToBytes(value);
}
