import { STACK_POINTER } from '../../ppc/abi';
import type { Halt } from '../machine';
import type { Goal } from '../run/driver';
import { CallStack } from '../stack/call-stack';
import type { Frame } from '../stack/frame';
import { currentThreadAddress } from '../threads/threads';
import { wordOf } from '../words';

/** One call of a function, told from every other by where its frame lies. */
export interface SteppedCall {
  readonly cfa?: number;
  /** Reached when this same call, not a recursive one or another thread's, is at the address. */
  goalAt(address: number): Goal;
  /** Reached when this call has returned. Undefined where the caller is unknown. */
  returnGoal(): Promise<Goal | undefined>;
  /** Compiled code keeps to the ABI; hand-written code may do anything with r1 and LR. */
  readonly keepsAbi: boolean;
}

export async function steppedCallAt(halt: Halt): Promise<SteppedCall> {
  const frame = await physicalFrame(halt);
  const { cfa } = frame;
  const keepsAbi = frame.function !== undefined && frame.function.unit.language !== 'assembly';
  const thread = keepsAbi && cfa !== undefined ? undefined : await currentThreadAddress(halt);
  const isThisCall = async (now: Halt): Promise<boolean> =>
    keepsAbi && cfa !== undefined
      ? (await physicalFrame(now)).cfa === cfa
      : (await currentThreadAddress(now)) === thread;
  return {
    cfa,
    keepsAbi,
    goalAt: (address) => ({ address, isReached: isThisCall }),
    async returnGoal() {
      const caller = await frame.caller();
      // That is `cfa`, except where the caller is code that an interrupt handler returns to.
      const sp = await caller?.registers.read(STACK_POINTER);
      return caller && sp && goalWithStack(caller.pc, wordOf(sp));
    },
  };
}

/** Stacks do not overlap, so r1 alone names both the thread and the depth. */
export function goalWithStack(address: number, sp: number | undefined): Goal {
  return { address, isReached: ({ registers }) => registers.gpr[1] === sp };
}

/** The innermost frame that is not an inlined call. */
export async function physicalFrame(halt: Halt): Promise<Frame> {
  let frame = await new CallStack(halt).top();
  while (frame.inlined) {
    const caller = await frame.caller();
    if (!caller) break;
    frame = caller;
  }
  return frame;
}
