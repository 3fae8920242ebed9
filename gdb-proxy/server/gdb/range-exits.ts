import {
  extendedOpcode,
  firstRegister,
  kindOf,
  primaryOpcode,
  successorsOf,
} from '../../ppc/instruction';
import type { CoreRegisters, MemoryRange } from '../../target';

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
  const primary = primaryOpcode(word);
  if (primary === 16 || primary === 18) return (word & 1) !== 0;
  if (primary === 19) return [16, 50, 528].includes(extendedOpcode(word));
  const updatesR1 =
    primary === 31 && ((word >>> 16) & 31) === 1 && [183, 444].includes(extendedOpcode(word));
  return kindOf(word) === 'sc' || (primary < 48 && firstRegister(word) === 1) || updatesR1;
}
