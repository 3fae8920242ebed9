import { setTimeout as delay } from 'node:timers/promises';
import { startDolphin, type DolphinOptions } from '../../test/support/dolphin';
import { startAdapter, type Session } from '../../test/support/session';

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

/** Does `work` on a game that runs under the debugger. */
export async function onRunningGame<T>(
  elf: string,
  options: DolphinOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const dolphin = await startDolphin(elf, options);
  const session = startAdapter();
  session.afterClose = dolphin.stop;
  try {
    await session.begin('attach', { program: elf, target: dolphin.address });
    return await work(session);
  } finally {
    await session.close();
  }
}
