/** With the time between two heartbeats and one tick, this stays under ten seconds. */
export const DEFAULT_TIMEOUT_MS = 7000;

const TICKS_PER_TIMEOUT = 16;
const HEARTBEATS_PER_TIMEOUT = 3;

/**
 * Calls back when it has been armed, and not fed, for a given time. It counts ticks, so a round
 * trip touches no timer, and a long task of our own is not taken for the other end's silence.
 */
export class Watchdog {
  private ticker: NodeJS.Timeout | undefined;
  /** Undefined unless it is armed. */
  private quietTicks: number | undefined;

  constructor(
    private readonly milliseconds: number,
    private readonly onSilence: () => void,
  ) {}

  arm(): void {
    this.quietTicks ??= 0;
    this.ticker ??= setInterval(() => this.tick(), this.milliseconds / TICKS_PER_TIMEOUT).unref();
  }

  feed(): void {
    this.quietTicks &&= 0;
  }

  disarm(): void {
    this.quietTicks = undefined;
  }

  private tick(): void {
    if (this.quietTicks === undefined) {
      clearInterval(this.ticker);
      this.ticker = undefined;
    } else if (++this.quietTicks > TICKS_PER_TIMEOUT) {
      this.disarm();
      this.onSilence();
    }
  }
}

/** Calls `beat` often enough that a live link is never silent for `timeout`. Gives what ends it. */
export function startHeartbeat(timeout: number, beat: () => void): () => void {
  const timer = setInterval(beat, timeout / HEARTBEATS_PER_TIMEOUT).unref();
  return () => clearInterval(timer);
}
