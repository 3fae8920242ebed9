// What libogc's two kernels share: how their structs and their assembly are found in a program.
import type { AddressRange } from '../../../../symbols/model';
import { resolveType } from '../../../../symbols/model/type-tools';
import { codeOnDisk, wordsWhere } from '../../code/code-reader';
import type { Memory } from '../../game/game-state';
import type { OsCode } from '../../game/guest-os';
import type { ImageSet } from '../../game/image-set';
import { wordOf } from '../../game/words';

/** Longer than any of their handlers. */
const MAX_ROUTINE_SIZE = 0x400;

/** The offsets of a struct's members: from the program's debug info, or else the usual ones. */
export function offsetsIn<Member extends string>(
  { main }: ImageSet,
  struct: string,
  usual: Record<Member, number>,
): Record<Member, number> {
  const found = main.program?.debug.findType(struct);
  const type = found && resolveType(found);
  const members = type?.kind === 'record' ? type.members : [];
  return {
    ...usual,
    ...Object.fromEntries(members.map(({ name = '', offset }) => [name, offset] as const)),
  };
}

/** Assembly has no sizes and has labels inside, so a routine is taken to end at its first `exit`. */
export function routines(
  images: ImageSet,
  exit: number,
  names: readonly string[],
  role?: OsCode['role'],
): (OsCode & AddressRange)[] {
  const code = codeOnDisk(images);
  return names.flatMap((name) => {
    const start = images.addressOf(name);
    if (start === undefined) return [];
    let last = start;
    while (code(last) !== exit && last < start + MAX_ROUTINE_SIZE) last += 4;
    return { name, role, isUnsettled: true, start, end: code(last) === exit ? last + 4 : start };
  });
}

/** The context lies behind a stack frame's two first words. */
export const IN_FRAME = 8;

/** Where a stack may hold contexts, by each word's address and by the frame size that it would mean. */
export async function contextsOn(
  memory: Memory,
  { start, end }: AddressRange,
  isFrame: (size: number, word: (offset: number) => number) => boolean,
): Promise<number[]> {
  const bytes = await memory.read(
    start,
    memory.readableLength(start, Math.min(end - start, 0x100000)),
  );
  const word = (at: number): number =>
    wordOf(bytes?.subarray(at - start, at - start + 4) ?? new Uint8Array());
  const frames = wordsWhere(bytes, start, (chain, at) =>
    isFrame(chain - at, (offset) => word(at + offset)),
  );
  return frames.map((at) => at + IN_FRAME);
}
