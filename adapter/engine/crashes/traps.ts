import { decodeBranch, doesTrapFire } from '../../../gdb-proxy/ppc/branch';
import { decode } from '../../../gdb-proxy/ppc/decode';
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { MachineState } from '../game/game-state';
import { hex32 } from '../game/words';
import type { StopCause } from '../stops/reason';
import { crashCause } from './crash-view';
import { causeOfStrayCall } from './stray';

/** The bits of SRR1 that `rfi` puts back in MSR. */
const SAVED_MSR = 0x87c0ff73;
const LONGEST_BLOCK = 4096;

/** Explains a stop that the stub made by itself, as the Wii's does at any program exception. */
export async function causeAtInstruction(machine: MachineState): Promise<StopCause | undefined> {
  const word = await machine.memory.readWord(machine.registers.pc);
  if (word === undefined) return undefined;
  if (doesTrapFire(word, machine.registers.gpr)) return crashCause('Trap', 'trap instruction');
  if (decode(word)) return undefined;
  return (
    (await causeOfStrayCall(machine)) ?? crashCause('Program', `illegal instruction ${hex32(word)}`)
  );
}

/** Moves PC past a trap that would fire, which counts as having run it. False if there is none. */
export async function passTrap(machine: MachineState): Promise<boolean> {
  const { pc, gpr } = machine.registers;
  if (!doesTrapFire((await machine.memory.readWord(pc)) ?? 0, gpr)) return false;
  await machine.writeRegister('pc', wordsToBytes(pc + 4));
  return true;
}

/**
 * From the program exception's vector, puts the CPU back on the trap, as if it had stopped just
 * before it. The game's handler, which would call it a crash, never runs.
 */
export async function returnToTrap(
  machine: MachineState,
  srr0: number,
  srr1: number,
): Promise<boolean> {
  const trap = await findTrap(machine, srr0);
  if (trap === undefined) return false;
  const msr = (machine.registers.msr & ~SAVED_MSR) | (srr1 & SAVED_MSR);
  await Promise.all([
    machine.writeRegister('msr', wordsToBytes(msr >>> 0)),
    machine.writeRegister('pc', wordsToBytes(trap)),
  ]);
  return true;
}

/**
 * Dolphin's JIT leaves in SRR0 the start of the block that holds the trap. A block runs on past
 * conditional branches, and through direct jumps, calls and their returns.
 */
async function findTrap(
  { memory, registers }: MachineState,
  start: number,
): Promise<number | undefined> {
  const returns: number[] = [];
  let at: number | undefined = start;
  for (let count = 0; at !== undefined && count < LONGEST_BLOCK; count++) {
    const word = await memory.readWord(at);
    if (word === undefined) return undefined;
    if (doesTrapFire(word, registers.gpr)) return at;
    const branch = decodeBranch(word, at);
    if (!branch || branch.conditional) {
      at += 4;
    } else if (typeof branch.target === 'number') {
      if (branch.links) returns.push(at + 4);
      at = branch.target;
    } else {
      at = branch.target === 'lr' ? returns.pop() : undefined;
    }
  }
  return undefined;
}
