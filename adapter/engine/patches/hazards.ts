// What the game's threads may be doing that a patch would break.
import type { Piece } from '../../../symbols/patch/pieces';
import { isBranch } from '../../../symbols/patch/relocate';
import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { isPiece } from '../../../symbols/patch/references';
import type { LinkedPart } from '../../../symbols/patch/link';
import { titleOf } from '../../../symbols/patch/object-change';
import { wordsWhere } from '../code/code-reader';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import type { Frame } from '../stack/frame';

/** It is over once the game has run on a little. */
export class PassingHazard extends UserError {}

/** @param entries The words that are about to become branches, each with the function that it leads to. */
export function checkFrames(
  { images }: MachineState,
  frames: readonly Frame[],
  entries: ReadonlyMap<number, LinkedPart>,
): void {
  const redirected = new Set([...entries.values()].map(({ piece }) => piece));
  for (const { pc, lookupPc, name } of frames) {
    if (pc === lookupPc && entries.has(pc))
      throw new PassingHazard(
        `A thread is stopped on the first instruction of ${name}, which has to be replaced. Step once.`,
      );
    const { start = 0, symbol } = images.symbolAt(lookupPc) ?? {};
    const part = entries.get(start);
    if (!part || !symbol) continue;

    const code = images.locate(start)?.program.bytesAt(symbol.address, symbol.size);
    const loops = (word: number, at: number): boolean => {
      const branch = decodeBranch(word, at);
      return at !== start && branch?.target === start && !branch.links;
    };
    if (wordsWhere(code, start, loops).length > 0)
      throw new PassingHazard(
        `A thread is in ${name}, which loops back to the instruction that has to be replaced. Step out first.`,
      );

    // GCC lets a caller keep values in the registers that it knows a callee in its file not to use.
    const { after } = part.change;
    const isKnownWell = (callee: Piece): boolean =>
      after.references.of(callee).every(({ target, type }) => !isBranch(type) || isPiece(target));
    const callee = after.references
      .of(part.piece)
      .map(({ target }) => target)
      .filter(isPiece)
      .find((each) => each !== part.piece && redirected.has(each) && isKnownWell(each));
    if (callee && after.references.isOptimised())
      throw new PassingHazard(
        `A thread is in the old ${name}, which counts on the registers that the old ${titleOf(callee)} leaves alone. Step out first, or compile with -fno-ipa-ra.`,
      );
  }
}
