// Dolphin's stub looks for packets in waits of 20 µs, which take a fifth of a core even while the
// game is halted. Linux lets such a wait run over by the timer slack, which children inherit. A
// packet still ends it at once.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const FILE = '/proc/self/timerslack_ns';

export const LINUX_SLACK_NS = 50_000;
/** A running game waits 4,860 times a second too, and with this still has nearly its full speed. */
export const TEST_SLACK_NS = 200_000;

/** For this process and those that it starts. Gives what it was. */
export function setTimerSlack(nanoseconds: number): number {
  if (!existsSync(FILE)) return nanoseconds;
  const before = Number(readFileSync(FILE, 'utf8'));
  writeFileSync(FILE, `${nanoseconds}`);
  return before;
}
