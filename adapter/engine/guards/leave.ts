import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { RegisterName } from '../../../gdb-proxy/target';
import { CONDITION_REGISTER } from '../../../symbols/model';
import { registerName } from '../../flow/abi';
import type { Value as PlanValue } from '../../flow/unwind/plan';
import { CpuState } from '../game/cpu-state';
import { isInVector } from '../game/vectors';
import {
  FIRST_SCRATCH,
  HEADER_SIZE,
  isInGuard,
  planInGuard,
  readGuards,
} from '../stack/guard-layout';
import { Registers } from '../stack/registers';
import { branchTo, type Guard } from './guard';

const RESTORED = [
  CONDITION_REGISTER,
  ...Array.from({ length: 32 - FIRST_SCRATCH }, (_, n) => FIRST_SCRATCH + n),
];
const VECTOR_SIZE = 0x100;

/** Takes guards out of use, and the CPU out of the one that it is in, as if it had never entered. */
export async function leaveGuards(machine: CpuState, guards: readonly Guard[]): Promise<void> {
  const { memory, registers } = machine;
  const [present = [], ...sites] = await Promise.all([
    readGuards(machine),
    ...guards.map(({ site }) => memory.readWord(site)),
  ]);
  // Loading a state, or a module, may have put anything in their place.
  const isPresent = ({ site, entry, tail }: Guard): boolean =>
    present.some((each) => each.site === site && each.entry === entry && each.tail === tail);

  const around = guards.find((guard) => isPresent(guard) && isInGuard(guard, registers.pc));
  if (around) await rollBack(machine, around);
  else if (isInVector(registers.pc) && registers.pc % VECTOR_SIZE === 0)
    await blameSite(machine, guards.filter(isPresent));

  const write = (address: number, word: number): Promise<void> =>
    memory.write(address, wordsToBytes(word));
  await Promise.all(
    guards.flatMap((guard, index) => {
      const { site, entry, tail, original } = guard;
      const leadsThere = sites[index] === branchTo(site, entry);
      if (!leadsThere || !isPresent(guard)) return [];
      // A thread that was interrupted inside it comes back to the breakpoint itself.
      return [write(site, original), write(tail, branchTo(tail, site))];
    }),
  );
}

async function rollBack(machine: CpuState, guard: Guard): Promise<void> {
  const { pc } = machine.registers;
  const plan = planInGuard(guard, pc);
  const registers = new Registers(machine, (register) => machine.homeOf(register));
  const restore = async (
    name?: RegisterName,
    value?: PlanValue,
  ): Promise<[RegisterName, Buffer][]> => {
    const word = value && (await registers.evaluate(value));
    return name && word !== undefined ? [[name, wordsToBytes(word)]] : [];
  };
  const values = await Promise.all([
    restore('r1', plan.cfa),
    ...RESTORED.map((register) => restore(registerName(register), plan.onEntry(register))),
  ]);
  await machine.writeRegisters([...values.flat(), ['pc', wordsToBytes(placeOf(guard, pc))]]);
}

/** One of the game's own instructions has faulted in a guard. */
async function blameSite(machine: CpuState, guards: readonly Guard[]): Promise<void> {
  const from = await machine.specialRegister('srr0');
  const guard = guards.find(({ tail }) => from === tail || from === tail + 4);
  if (guard && from) await machine.writeRegister('srr0', wordsToBytes(placeOf(guard, from)));
}

/** Where the game would be without the guard. */
function placeOf({ site, entry, tail, bytes }: Guard, pc: number): number {
  if (pc <= tail + 4) return site + Math.max(0, pc - tail);
  const { target } = decodeBranch(bytes.readUInt32BE(pc - entry + HEADER_SIZE), pc) ?? {};
  return typeof target === 'number' ? target : site + 8;
}
