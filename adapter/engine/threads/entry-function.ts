import { RETURN_ADDRESS_OFFSET } from '../../flow/abi';
import type { MachineState } from '../game/game-state';
import type { OsThread } from '../game/guest-os';
import { CallStack } from '../stack/call-stack';

const DEEPEST_STACK = 2000;

/** How far below the top of its stack the OS starts a thread. */
const FIRST_FRAME_REACH = 64;

/** What shows that a thread still has the same entry function. */
interface Witness {
  /** Of its stack, with an address in that function. Absent while PC itself is in it. */
  readonly slot?: number;
  readonly functionStart: number;
  readonly name: string;
}

/**
 * Threads have no names, so each goes by the function at the bottom of its stack. That is found
 * once; from then on one word of the stack confirms that the thread has not been made anew.
 */
export class EntryFunctions {
  private readonly witnesses = new Map<string, Witness>();

  async of(
    { images, memory }: MachineState,
    thread: OsThread,
    view: () => Promise<MachineState>,
  ): Promise<string | undefined> {
    const { witnesses } = this;
    const key = `${thread.address} ${thread.stack?.end} ${thread.priority}`;
    const witness = witnesses.get(key);
    if (witness) {
      const { slot } = witness;
      const inside = slot ? ((await memory.readWord(slot)) ?? 0) - 1 : (await view()).registers.pc;
      if (images.symbolAt(inside)?.start === witness.functionStart) return witness.name;
    }

    const stack = new CallStack(await view());
    const frames = await stack.frames(0, DEEPEST_STACK);
    const last = frames.at(-1);
    const functionStart = last && images.symbolAt(last.lookupPc)?.start;
    if (!last || functionStart === undefined) return undefined;
    const { name, cfa = 0 } = last;
    if (functionStart === images.main.program?.entry) return 'main';
    const isFirst =
      stack.reachesBase || Math.abs((thread.stack?.end ?? NaN) - cfa) <= FIRST_FRAME_REACH;
    if (!isFirst) return undefined;
    const sp = frames.findLast((frame) => frame.cfa !== cfa)?.cfa;
    witnesses.set(key, { slot: sp && sp + RETURN_ADDRESS_OFFSET, functionStart, name });
    return name;
  }
}
