// A game can be stopped while one of its threads links a module. A trap that goes into that module
// may then get the relocation that was meant for the instruction under it.
import { MEM1 } from '../common/ranges';
import { primaryOpcode, TRAP_WORD } from '../ppc/instruction';

/** Where the OS keeps the address of the module that it linked last. */
export const NEWEST_MODULE = MEM1 + 0x30cc;

const BRANCH = 18;
const BRANCH_FIELD = 0x03fffffc;
const LOW_HALF = 0xffff;

/** The instruction as that relocation would have left it, if `found` can be a relocated trap. */
export function relocatedInstruction(instruction: number, found: number): number | undefined {
  const field = primaryOpcode(instruction) === BRANCH ? BRANCH_FIELD : LOW_HALF;
  if ((found & ~field) !== (TRAP_WORD & ~field)) return undefined;
  return ((instruction & ~field) | (found & field)) >>> 0;
}

/** Tells relocation, which changes no opcode, from other code that has been loaded there. */
export function isSameCode(
  before: Buffer,
  now: Buffer,
  isTrap: (offset: number) => boolean,
): boolean {
  for (let offset = 0; offset < before.length; offset += 4) {
    const [old, present] = [before.readUInt32BE(offset), now.readUInt32BE(offset)];
    if (old === TRAP_WORD || isTrap(offset)) continue;
    if (primaryOpcode(old) !== primaryOpcode(present)) return false;
  }
  return true;
}
