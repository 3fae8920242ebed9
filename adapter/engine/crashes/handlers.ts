import type { LinkerSymbol } from '../../../symbols/model';
import { decodeBranch } from '../../ppc/branch';
import type { ImageSet } from '../image-set';
import type { Game, Halt } from '../machine';
import type { Reason, StopCause } from '../reason';
import { codeOnDisk } from '../stack/code-reader';
import { SavedContext } from '../stack/saved-context';
import { causeOfFault, type Exception } from './fault';

/** `rlwinm. r5, r5, 0, 30, 30`: the SDK's vector asks whether the exception can be recovered from. */
const TESTS_RECOVERABLE = 0x54a507bd;

/** What the SDK passes to a handler. */
type HandlerArguments = readonly [number?: number, context?: number, dsisr?: number, dar?: number];

/**
 * Breakpoints in the game's own crash handling, for stubs that cannot break on a vector.
 *
 * The SDK runs handlers in a state that it cannot take a second exception in, and a breakpoint is
 * one. Unless the target keeps clear of that, only JSystem's crash thread is a safe place to stop.
 */
export function handlerReasons(
  { images, abilities }: Game,
  enabled: readonly Exception[],
): Reason[] {
  if (enabled.length === 0) return [];
  const report = images.addressOf('exCallbackObject');
  const woken = afterCall(images, 'JUTException::run', 'OSReceiveMessage');
  if (report !== undefined && woken !== undefined) {
    const onHit = async (halt: Halt): Promise<StopCause | undefined> => {
      const [error = 0, ...rest] = await Promise.all(
        [4, 8, 12, 16].map((offset) => halt.memory.readWord(report + offset)),
      );
      return onHandler(halt, enabled, [error >>> 16, rest[0], rest[1], rest[2]]);
    };
    return [{ address: woken, onHit }];
  }
  const handler = images.addressOf('__OSUnhandledException');
  const vector = instructionsOf(images, 'OSExceptionVector');
  const isFatal =
    abilities.breakpointsPatchMemory &&
    !abilities.keepsContexts &&
    vector.some(({ word }) => word === TESTS_RECOVERABLE);
  if (handler === undefined || isFatal) return [];
  const onHit = (halt: Halt): Promise<StopCause | undefined> => {
    const [error = 0, context, dsisr, dar] = halt.registers.gpr.slice(3);
    return onHandler(halt, enabled, [error & 0xff, context, dsisr, dar]);
  };
  return [{ address: handler, onHit }];
}

async function onHandler(
  halt: Halt,
  enabled: readonly Exception[],
  [number, address = 0, dsisr = 0, dar = 0]: HandlerArguments,
): Promise<StopCause | undefined> {
  const exception = enabled.find((each) => each.number === number);
  const context = exception && (await SavedContext.read(halt, address, true));
  return context && causeOfFault({ exception, context, dsisr, dar });
}

function afterCall(images: ImageSet, caller: string, callee: string): number | undefined {
  const target = images.addressOf(callee);
  const call = instructionsOf(images, caller).find(({ word, address }) => {
    const branch = decodeBranch(word, address);
    return branch?.links && branch.target === target;
  });
  return call && call.address + 4;
}

function instructionsOf(images: ImageSet, name: string): { address: number; word: number }[] {
  const symbol: LinkerSymbol | undefined = images.main.program?.symbols.find(name)[0];
  const code = codeOnDisk(images);
  return Array.from({ length: (symbol?.size ?? 0) / 4 }, (_, index) => {
    const address = (symbol?.address ?? 0) + 4 * index;
    return { address, word: code(address) ?? 0 };
  });
}
