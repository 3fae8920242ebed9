import { setTimeout as delay } from 'node:timers/promises';
import { connectTarget } from '../../../gdb-proxy/connect';
import { TargetError, WreckedError } from '../../../gdb-proxy/errors';
import type { ConnectOptions, Target } from '../../../gdb-proxy/target';

/** Makes a new connection to the same target. */
export type Dial = (overrides?: Partial<ConnectOptions>) => Promise<Target>;

/** Each connection is a new target, which would say everything again, so a notice is given once. */
export function dialTo(options: ConnectOptions): Dial {
  const said = new Set<string>();
  const onNotice = (message: string): void => {
    if (!said.has(message)) options.onNotice?.(message);
    said.add(message);
  };
  return (overrides) => connectTarget({ ...options, onNotice, ...overrides });
}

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
