import { RETURN_ADDRESS_OFFSET } from '../../ppc/abi';
import type { ImageSet } from '../image-set';
import type { Halt } from '../machine';
import { CallStack } from '../stack/call-stack';
import type { OsThread } from './thread-list';

const DEEPEST_STACK = 2000;

/** How far below the top of its stack the OS starts a thread. */
const FIRST_FRAME_REACH = 64;

/** The slot of a thread's stack that holds an address in its entry function. */
interface Witness {
  readonly slot: number;
  readonly functionStart: number;
  readonly name: string;
}

const witnessesByGame = new WeakMap<ImageSet, Map<string, Witness>>();

/**
 * Threads have no names, so each goes by the function at the bottom of its stack. That is found
 * once; from then on one word of the stack confirms that the thread has not been made anew.
 */
export async function entryFunctionName(
  { images, memory }: Halt,
  thread: OsThread,
  view: () => Promise<Halt>,
): Promise<string | undefined> {
  const witnesses = witnessesByGame.get(images) ?? new Map<string, Witness>();
  witnessesByGame.set(images, witnesses);
  const key = `${thread.address} ${thread.stackTop} ${thread.priority}`;
  const witness = witnesses.get(key);
  if (witness) {
    const returnAddress = (await memory.readWord(witness.slot)) ?? 0;
    if (images.symbolAt(returnAddress - 1)?.start === witness.functionStart) return witness.name;
  }

  const frames = await new CallStack(await view()).frames(0, DEEPEST_STACK);
  const last = frames.at(-1);
  const functionStart = last && images.symbolAt(last.lookupPc)?.start;
  if (!last || functionStart === undefined) return undefined;
  const { name, cfa = 0 } = last;
  if (functionStart === images.main.program?.entry) return 'main';
  if (name !== 'main' && Math.abs(thread.stackTop - cfa) > FIRST_FRAME_REACH) return undefined;
  const sp = frames.findLast((frame) => frame.cfa !== cfa)?.cfa;
  if (sp) witnesses.set(key, { slot: sp + RETURN_ADDRESS_OFFSET, functionStart, name });
  return name;
}
