import { STACK_POINTER } from '../../flow/abi';
import type { MachineState } from '../game/game-state';
import { wordOf } from '../game/words';
import type { Goal } from '../run/driver';
import { CallStack } from '../stack/call-stack';
import type { Frame } from '../stack/frame';
import { currentThreadAddress } from '../threads/threads';

type IsFragile = (address: number) => boolean;

/** Reached when a frame runs again. */
export interface FrameGoal extends Goal {
  readonly sp: number | undefined;
  /** The frame that was asked for cannot be stopped in, so this is one further out. */
  readonly skipsFrames: boolean;
}

/** One call of a function, told from every other by where its frame lies. */
export interface SteppedCall {
  readonly cfa?: number;
  /** Reached when this same call, not a recursive one or another thread's, is at the address. */
  goalAt(address: number): Goal;
  /** Reached when this call has returned. Undefined where the caller is unknown. */
  returnGoal(isFragile: IsFragile): Promise<FrameGoal | undefined>;
  /** Compiled code keeps to the ABI; hand-written code may do anything with r1 and LR. */
  readonly keepsAbi: boolean;
}

export async function steppedCallAt(machine: MachineState): Promise<SteppedCall> {
  const frame = await physicalFrame(machine);
  const { cfa } = frame;
  const keepsAbi = frame.function !== undefined && frame.function.unit.language !== 'assembly';
  const thread = keepsAbi && cfa !== undefined ? undefined : await currentThreadAddress(machine);
  const isThisCall = async (now: MachineState): Promise<boolean> =>
    keepsAbi && cfa !== undefined
      ? (await physicalFrame(now)).cfa === cfa
      : (await currentThreadAddress(now)) === thread;
  return {
    cfa,
    keepsAbi,
    goalAt: (address) => ({ address, isReached: isThisCall }),
    returnGoal: async (isFragile) => goalInFrame(await frame.caller(), isFragile),
  };
}

/** Where a thread goes on, or else the first of its callers that can be stopped in. */
export async function goalInThread(view: MachineState, isFragile: IsFragile): Promise<FrameGoal> {
  const { pc, gpr } = view.registers;
  const outer = isFragile(pc) ? await goalInFrame(await physicalFrame(view), isFragile) : undefined;
  return outer ?? { ...goalWithStack(pc, gpr[1]), sp: gpr[1], skipsFrames: false };
}

/** With no frame that can be stopped in, it is the first: running to that says why it cannot. */
export async function goalInFrame(
  first: Frame | undefined,
  isFragile: IsFragile,
): Promise<FrameGoal | undefined> {
  let frame = first;
  while (frame && isFragile(frame.pc)) frame = await frame.caller();
  frame ??= first;
  // That is the callee's `cfa`, except in code that an interrupt handler returns to.
  const bytes = await frame?.registers.read(STACK_POINTER);
  const sp = bytes && wordOf(bytes);
  if (!frame || sp === undefined) return undefined;
  return { ...goalWithStack(frame.pc, sp), sp, skipsFrames: frame !== first };
}

/** Stacks do not overlap, so r1 alone names both the thread and the depth. */
export function goalWithStack(address: number, sp: number | undefined): Goal {
  return { address, isReached: ({ registers }) => registers.gpr[1] === sp };
}

/** The innermost frame that is not an inlined call. */
export async function physicalFrame(machine: MachineState): Promise<Frame> {
  let frame = await new CallStack(machine).top();
  while (frame.inlined) {
    const caller = await frame.caller();
    if (!caller) break;
    frame = caller;
  }
  return frame;
}
