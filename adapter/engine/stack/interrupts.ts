import { STACK_POINTER } from '../../ppc/abi';
import type { Halt } from '../machine';
import { CURRENT_CONTEXT, CURRENT_THREAD, SavedContext } from './saved-context';

/**
 * The SDK's handlers save an `OSContext`, push an empty frame on the interrupted stack and jump
 * to one of these. LR still belongs to the interrupted code, so it is no way back.
 */
const DISPATCHERS = new Set([
  '__OSDispatchInterrupt',
  'DecrementerExceptionCallback',
  '__OSUnhandledException',
]);

export function isInterruptDispatcher(symbolName: string): boolean {
  return DISPATCHERS.has(symbolName);
}

/** The code that a dispatcher interrupted: the context whose r1 is the next link in the chain. */
export async function interruptedContext(
  halt: Halt,
  dispatcherCfa: number,
): Promise<SavedContext | undefined> {
  const [sp, ...candidates] = await Promise.all(
    [dispatcherCfa, CURRENT_THREAD, CURRENT_CONTEXT].map((at) => halt.memory.readWord(at)),
  );
  // A callback has made its own context the current one, and an idle game has no current thread.
  const idle = halt.images.addressOf('IdleContext');
  const own = halt instanceof SavedContext ? [] : [...candidates, idle];
  const contexts = await Promise.all(own.map((at) => SavedContext.read(halt, at ?? 0, true)));
  return contexts.find((context) => {
    const saved = context?.registers.gpr[STACK_POINTER];
    return saved === sp || saved === dispatcherCfa;
  });
}
