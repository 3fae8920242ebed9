import { callsBetween, wordsIn } from '../../code/code-reader';
import type { GameState, MachineState } from '../../game/game-state';
import type { CrashHandler, KeptContext } from '../../game/guest-os';
import { CURRENT_CONTEXT, CURRENT_THREAD, isSavedByException, readContext } from './contexts';

/** `rlwinm. r5, r5, 0, 30, 30`: the SDK's vector asks whether the exception can be recovered from. */
const TESTS_RECOVERABLE = 0x54a507bd;

/** By the number that the SDK passes to a handler. */
const VECTORS = [0x100, 0x200, 0x300, 0x400, 0x500, 0x600, 0x700];

/**
 * The SDK runs handlers in a state that it cannot take a second exception in, and a breakpoint is
 * one. Unless the target keeps clear of that, only JSystem's crash thread is a safe place to stop.
 */
export function crashHandlers({ images, abilities }: GameState, earliest = false): CrashHandler[] {
  const report = images.addressOf('exCallbackObject');
  const [wait] = callsBetween(images, 'JUTException::run', 'OSReceiveMessage');
  if (report !== undefined && wait !== undefined && !earliest) {
    return [{ address: wait + 4, read: (machine) => reportedFault(machine, report) }];
  }
  const address = images.addressOf('__OSUnhandledException');
  const isFatal =
    abilities.breakpointsPatchMemory &&
    !abilities.keepsContexts &&
    wordsIn(images, 'OSExceptionVector', (word) => word === TESTS_RECOVERABLE).length > 0;
  if (address === undefined || isFatal) return [];
  const read: CrashHandler['read'] = (machine) => {
    const [error = 0, ...rest] = machine.registers.gpr.slice(3);
    return faultOf(machine, error & 0xff, rest);
  };
  return [{ address, read }];
}

/** JSystem's note of a crash, then any context that an exception has saved and not yet left. */
export async function keptContexts(machine: MachineState): Promise<KeptContext[]> {
  const report = machine.images.addressOf('exCallbackObject');
  const addresses = await Promise.all(
    [CURRENT_CONTEXT, CURRENT_THREAD].map((at) => machine.memory.readWord(at)),
  );
  const saved = addresses.map(async (at) => ({
    context: (await isSavedByException(machine.memory, at))
      ? await readContext(machine, at)
      : undefined,
  }));
  return Promise.all([...(report === undefined ? [] : [reportedFault(machine, report)]), ...saved]);
}

async function reportedFault(
  machine: MachineState,
  report: number,
): ReturnType<CrashHandler['read']> {
  const [error = 0, ...rest] = await Promise.all(
    [4, 8, 12, 16].map((offset) => machine.memory.readWord(report + offset)),
  );
  return faultOf(machine, error >>> 16, rest);
}

async function faultOf(
  machine: MachineState,
  number: number,
  [context, dsisr = 0, dar = 0]: readonly (number | undefined)[],
): ReturnType<CrashHandler['read']> {
  return {
    vector: VECTORS[number] ?? 0,
    context: await readContext(machine, context, true),
    dsisr,
    dar,
  };
}
