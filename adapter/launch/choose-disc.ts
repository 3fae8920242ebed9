import { dolBinary } from '../../symbols/build/binary';
import { ignoreWarning, orWarn } from '../../symbols/build/warnings';
import { dolToBoot, isLoadedAs } from '../../symbols/dol/disc';
import { modifiedAt } from '../../symbols/files';
import type { Program } from '../../symbols/model';
import { discsFor } from '../config/find-builds';
import { UserError } from '../engine/game/errors';

export const REBUILD_DISC = 'Build the disc too, or set "game" to the one to boot.';

/** Undefined where that cannot be told from the files. */
export async function holdsBuild(disc: string, program: Program): Promise<boolean | undefined> {
  const dol =
    program.sections.length > 0 ? orWarn(ignoreWarning, () => dolToBoot(disc)) : undefined;
  return dol && isLoadedAs(program, dolBinary(dol, disc, []).bytesAt);
}

/**
 * The newest disc that holds the build. One that cannot be looked into will do if it was made after
 * the build, or if there is no other; the game in memory then has the last word.
 */
export async function chooseDisc(root: string, program: Program): Promise<string> {
  const discs = await discsFor(root, program.path);
  const verdicts = await Promise.all(discs.map((disc) => holdsBuild(disc, program)));
  const isFresh = (disc: string): boolean => modifiedAt(disc) >= modifiedAt(program.path);
  const chosen =
    discs.find((disc, index) => verdicts[index] ?? isFresh(disc)) ??
    discs.find((_, index) => verdicts[index] === undefined);
  if (chosen) return chosen;
  throw new UserError(
    discs.length > 0
      ? `No disc holds this build, so your changes would not run: ${discs.join(' and ')} ${discs.length > 1 ? 'have' : 'has'} another. ${REBUILD_DISC}`
      : `No disc image was found for ${program.path}. Build one, or set "game" to it.`,
  );
}
