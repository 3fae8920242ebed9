// Whether a dump is of this build.

import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import type { LogFacts } from '../../../gdb-proxy/target';
import { codeOnDisk, wordsWhere } from '../code/code-reader';
import type { GameState } from '../game/game-state';
import { ImageSet } from '../game/image-set';
import { viewOf } from '../game/words';

/** Hooks and cheats change a word here and there. */
const TOLERATED_SHARE = 1 / 256;

/** What the user should know of how its code differs, if it does. */
export async function compareWithBuild(
  { images, memory, abilities }: GameState,
  path: string,
): Promise<string | undefined> {
  const another = `The dump is of another build than ${path}, so lines and values will be wrong. Open it with the very build that crashed.`;
  const { program } = images.main;
  const { log } = abilities.dump ?? {};
  if (log) return fitsLog(images, log) ? undefined : another;
  let [words, different] = [0, 0];
  for (const { address, size } of program?.sections.filter(({ executable }) => executable) ?? []) {
    const own = program?.bytesAt(address, size);
    const found = own && ((await memory.read(address, size)) ?? new Uint8Array(size));
    if (!own || !found) continue;
    const view = viewOf(found);
    words += size / 4;
    different += wordsWhere(own, 0, (word, at) => word !== view.getUint32(at)).length;
  }
  if (different > words * TOLERATED_SHARE) return another;
  if (different === 0) return undefined;
  return `${different} of the dump's instructions differ from ${path}. Unless a mod or a cheat patched them, it is of another build.`;
}

/** Its code is the build's, but for a slip, and its return addresses follow calls. */
function fitsLog(images: ImageSet, log: LogFacts): boolean {
  const code = codeOnDisk(images);
  const mostlyHolds = (checks: boolean[]): boolean =>
    2 * checks.filter(Boolean).length >= checks.length;
  const isInMain = (address: number): boolean =>
    images.at(address) === images.main && code(address) !== undefined;
  // The outermost may be where a thread is made to return to.
  const returns = log.returns.filter(
    (each): each is number =>
      each !== null && isInMain(each - 4) && images.symbolAt(each)?.start !== each,
  );
  return (
    mostlyHolds(
      log.code.flatMap(([address, word]) => (isInMain(address) ? code(address) === word : [])),
    ) &&
    mostlyHolds(returns.map((address) => decodeBranch(code(address - 4) ?? 0, 0)?.links === true))
  );
}
