/** Calls back when it has been armed, and not fed, for a given time. */
export class Watchdog {
  private timer: NodeJS.Timeout | undefined;
  private meals = 0;

  constructor(
    private readonly milliseconds: number,
    private readonly onSilence: () => void,
  ) {}

  arm(): void {
    this.timer ??= setTimeout(() => this.expire(), this.milliseconds);
  }

  feed(): void {
    this.meals++;
    this.timer?.refresh();
  }

  disarm(): void {
    this.meals++;
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  /** The silence may be our own long task, so input that is waiting is read before judging. */
  private expire(): void {
    const meals = this.meals;
    setImmediate(() => {
      if (meals !== this.meals) return;
      this.disarm();
      this.onSilence();
    });
  }
}
