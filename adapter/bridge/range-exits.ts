import { decodeBranch } from '../../gdb-proxy/ppc/branch';
import { kindOf, successorsOf } from '../../gdb-proxy/ppc/instruction';
import type { CoreRegisters, MemoryRange } from '../../gdb-proxy/target';
import { STACK_POINTER } from '../flow/abi';
import { writtenRegisters } from '../flow/register-use';

/**
 * Where to plant breakpoints so that the game can run through a range at full speed: on what its
 * jumps lead to outside it, and on each instruction that has to be stepped alone.
 */
export function exitsOf(code: Buffer, range: MemoryRange, registers: CoreRegisters): Set<number> {
  const exits = new Set<number>();
  const pending = new Set([registers.pc]);
  for (const pc of pending) {
    const word =
      pc >= range.start && pc + 4 <= range.end ? code.readUInt32BE(pc - range.start) : undefined;
    if (word === undefined || goesAlone(word)) exits.add(pc);
    else for (const next of successorsOf(word, { ...registers, pc })) pending.add(next);
  }
  return exits;
}

/** Calls, jumps through registers, and whatever may move r1, by which the thread is known. */
function goesAlone(word: number): boolean {
  const branch = decodeBranch(word, 0);
  if (branch) return branch.links || typeof branch.target === 'string';
  return ['sc', 'rfi'].includes(kindOf(word)) || writtenRegisters(word).includes(STACK_POINTER);
}
