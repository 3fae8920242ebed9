import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { TRAP_WORD, wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import { codeOnDisk } from '../code/code-reader';
import type { MachineState } from '../game/game-state';

/**
 * A mod that hooks a function late may have copied our trap word into its trampoline. That shows
 * when the copy runs, just before the jump back, and the real instruction is then put there.
 */
export async function mendCopiedTrap(
  { memory, registers, images }: MachineState,
  everPatched: ReadonlySet<number>,
): Promise<boolean> {
  const { pc, ctr } = registers;
  if (everPatched.size === 0) return false;
  const [word, next = 0] = await Promise.all([memory.readWord(pc), memory.readWord(pc + 4)]);
  const { target, links } = decodeBranch(next, pc + 4) ?? {};
  const hooked = (target === 'ctr' ? ctr : Number(target)) - 4;
  const isCopy =
    word === TRAP_WORD && !links && everPatched.has(hooked) && codeOnDisk(images)(pc) !== word;
  const original =
    isCopy && images.at(hooked) === images.main ? codeOnDisk(images)(hooked) : undefined;
  if (original !== undefined) await memory.write(pc, wordsToBytes(original));
  return original !== undefined;
}
