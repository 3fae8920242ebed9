/** Is told what is being done while work drags on, and undefined when that work has ended. */
export type ProgressListener = (message: string | undefined) => void;

/** Work that is over by then would only make a progress bar flicker. */
const QUIET_MS = 500;
const UPDATE_MS = 250;

/** Reports long work. The work is synchronous, so no timer can: it calls `tick` as it goes. */
export class Progress {
  private depth = 0;
  private nextReport = 0;
  private reported = false;

  constructor(private readonly listener?: ProgressListener) {}

  during<T>(title: string, work: (tick: (done?: number, total?: number) => void) => T): T {
    if (this.depth++ === 0) this.nextReport = performance.now() + QUIET_MS;
    const tick = (done?: number, total?: number): void => {
      if (!this.listener || performance.now() < this.nextReport) return;
      this.nextReport = performance.now() + UPDATE_MS;
      this.reported = true;
      this.listener(total === undefined ? title : `${title} (${done} of ${total})`);
    };
    try {
      tick();
      return work(tick);
    } finally {
      if (--this.depth === 0 && this.reported) {
        this.reported = false;
        this.listener?.(undefined);
      }
    }
  }

  /** `Array.filter`, reported. */
  filter<T>(title: string, items: readonly T[], keep: (item: T) => boolean): T[] {
    return this.during(title, (tick) =>
      items.filter((item, index) => {
        tick(index, items.length);
        return keep(item);
      }),
    );
  }
}
