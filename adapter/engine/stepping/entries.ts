// Which functions a step can go into, and where it stops in them.

import { isRegisterHelper } from '../../flow/unwind/register-helpers';
import { bodyStart } from '../code/body-start';
import { SkippedFiles } from '../code/skipped-files';
import { spotAt } from '../code/spot';
import type { MachineState } from '../game/game-state';

/** As GCC and CodeWarrior mangle one. */
const THUNK = /^(?:_ZT[hvc]|@\d+@)/;

export function isWorthEntering({ images }: MachineState, address: number): boolean {
  const name = images.symbolAt(address)?.symbol.name ?? '';
  const isGlue = isRegisterHelper(name) || THUNK.test(name);
  return !isGlue && spotAt(images, address).row !== undefined;
}

export function bodyAddress({ images }: MachineState, entry: number): number {
  const located = images.locate(entry);
  const owner = images.functionAt(entry);
  // A trampoline has run the first instruction itself.
  return located && owner && [0, 4].includes(located.link - owner.entry)
    ? Math.max(bodyStart(located.program, owner) + located.slide, entry)
    : entry;
}

export function isOwnFunction(
  { images }: MachineState,
  address: number,
  skipped: SkippedFiles,
): boolean {
  return !skipped.hasFrame(spotAt(images, address));
}
