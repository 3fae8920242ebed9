import { setTimeout as delay } from 'node:timers/promises';
import { TargetError, WreckedError } from '../../gdb-proxy/errors';

const FIRST_DELAY = 100;
const LONGEST_DELAY = 4000;
export const RECONNECT_SECONDS = 60;

/** Tries with back-off until `attempt` succeeds. Throws its last failure when the time is up. */
export async function retryWithBackOff<T>(
  attempt: () => Promise<T>,
  signal: AbortSignal,
  onAttempt: (count: number) => void,
): Promise<T> {
  const deadline = Date.now() + RECONNECT_SECONDS * 1000;
  for (let count = 1, wait = FIRST_DELAY; ; count++, wait = Math.min(wait * 2, LONGEST_DELAY)) {
    await delay(wait, undefined, { signal });
    onAttempt(count);
    try {
      return await attempt();
    } catch (error) {
      const mayPass = error instanceof TargetError && !(error instanceof WreckedError);
      if (!mayPass || Date.now() >= deadline) throw error;
    }
  }
}
