import { setTimeout as delay } from 'node:timers/promises';
import type { Session } from '../../test/support/session';

const PERIOD_MS = 100;
const POLLS_PER_WINDOW = 3;

/** How fast a running game counts up `frames`, in a short window, with `poll` done at 10 Hz. */
export async function speedOf(session: Session, poll?: () => Promise<unknown>): Promise<number> {
  const sample = async () => {
    const { result } = await session.request('evaluate', { expression: 'frames' });
    return { frames: Number(result), at: performance.now() };
  };
  const first = await sample();
  for (let n = 0; n < POLLS_PER_WINDOW; n++) await Promise.all([delay(PERIOD_MS), poll?.()]);
  const last = await sample();
  return (last.frames - first.frames) / (last.at - first.at);
}
