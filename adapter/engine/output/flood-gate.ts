const BURST = 5000;
const PER_SECOND = 500;

/** Lets a burst of messages through, and after that only as many as an editor can show. */
export class FloodGate {
  private allowance = BURST;
  private lastTime: number;
  private isShut = false;
  private dropped = 0;

  constructor(
    private readonly notify: (text: string) => void,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.lastTime = now();
  }

  admit(): boolean {
    const time = this.now();
    this.allowance = Math.min(BURST, this.allowance + ((time - this.lastTime) * PER_SECOND) / 1000);
    this.lastTime = time;
    // Once shut it waits for a second's worth, so that what does show comes in unbroken runs.
    if (this.allowance < (this.isShut ? PER_SECOND : 1)) {
      if (!this.isShut)
        this.notify(`The game reports over ${PER_SECOND} messages a second; some are left out.`);
      this.isShut = true;
      this.dropped++;
      return false;
    }
    if (this.isShut) this.notify(`${this.dropped} messages were left out.`);
    this.isShut = false;
    this.dropped = 0;
    this.allowance--;
    return true;
  }
}
