import { RETURN_ADDRESS_OFFSET } from '../../ppc/abi';
import type { ImageSet } from '../image-set';
import type { Halt } from '../machine';
import { CallStack } from '../stack/call-stack';
import type { OsThread } from './thread-list';

const DEEPEST_STACK = 2000;

/** How far below the top of its stack the OS starts a thread. */
const FIRST_FRAME_REACH = 64;

/** By thread: the slot of its stack that holds an address in its entry function. */
const witnesses = new WeakMap<
  ImageSet,
  Map<number, { slot: number; start: number; name: string }>
>();

/**
 * Threads have no names, so each goes by the function at the bottom of its stack. That is found
 * once; from then on one word of the stack confirms that the thread has not been made anew.
 */
export async function entryFunctionName(
  halt: Halt,
  thread: OsThread,
  view: () => Promise<Halt>,
): Promise<string | undefined> {
  const { images, memory } = halt;
  const known = witnesses.get(images) ?? new Map<number, never>();
  witnesses.set(images, known);
  const witness = known.get(thread.address);
  const returnAddress = witness && (await memory.readWord(witness.slot));
  if (returnAddress && images.symbolAt(returnAddress - 1)?.start === witness?.start) {
    return witness?.name;
  }

  const frames = await new CallStack(await view()).frames(0, DEEPEST_STACK);
  const last = frames.at(-1);
  const start = last && images.symbolAt(last.lookupPc)?.start;
  if (!last || start === undefined) return undefined;
  if (start === images.main.program?.entry) return 'main';
  const isBottom =
    last.cfa !== undefined && Math.abs(thread.stackTop - last.cfa) <= FIRST_FRAME_REACH;
  if (!isBottom && last.name !== 'main') return undefined;
  const sp = frames.findLast(({ cfa }) => cfa !== last.cfa)?.cfa;
  if (sp !== undefined) {
    known.set(thread.address, { slot: sp + RETURN_ADDRESS_OFFSET, start, name: last.name });
  }
  return last.name;
}
