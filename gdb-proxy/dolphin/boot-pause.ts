import { setTimeout as delay } from 'node:timers/promises';

/** The host thread's period and a margin. Under heavy load, 110 ms did for 60 boots of 60. */
const QUIET_WAIT_MS = 140;
const LONGEST_WAIT_MS = 2500;
const NAP_MS = 10;
/** Lateness below this is the timer's own. */
const SLACK_MS = 2;
const LATENESS_WEIGHT = 10;

/**
 * Waits until Dolphin's host thread has paused the CPU for the start of the game. That thread
 * wakes every 100 ms; if the game is running by then, it freezes and the stub never answers again.
 * Nothing shows when it has happened, so we wait: the longer, the later our own naps end, since a
 * machine that is slow to wake us is as slow to wake that thread.
 */
export async function outwaitBootPause(): Promise<void> {
  const start = performance.now();
  let wait = QUIET_WAIT_MS;
  for (;;) {
    const napStart = performance.now();
    const nap = Math.min(NAP_MS, Math.ceil(start + Math.min(wait, LONGEST_WAIT_MS) - napStart));
    if (nap <= 0) return;
    const usage = process.cpuUsage();
    await delay(nap);
    const { user, system } = process.cpuUsage(usage);
    const lateness = performance.now() - napStart - nap - SLACK_MS - (user + system) / 1000;
    wait = Math.max(wait, QUIET_WAIT_MS + lateness * LATENESS_WEIGHT);
  }
}
