/** Requests that get no answer, or a stop reply for one. */
const MOVES = /^(\$([cCsSk?]|vCont;)|[^$+-])/;
/** Nobody waits for the answer to a heartbeat. */
const HEARTBEAT = '$vMustReplyEmpty';
/** Nor for a look at the lists of modules, which a timer sends by itself while a game runs. */
const MODULE_POLL = /^\+*\$m800030c8,8#..\+*\$m800018a8,4#..\+*$/;

/**
 * Counts round trips by cause, not by the clock: a request is one deeper than the deepest answer
 * that had reached the client. Answers are held until the last one owed has come, so how fast the
 * stub works through a batch makes no difference.
 */
export class RoundTripCounter {
  count = 0;
  private owed: number[] = [];
  private moveDepth = 0;
  private held = '';
  private heldDepth = 0;
  private inFlight = 0;

  get quiet(): boolean {
    return this.owed.length === 0 && this.inFlight === 0;
  }

  /** A new connection. */
  restart(): void {
    this.owed = [];
    this.held = '';
  }

  sent(units: string[]): void {
    const isPoll = MODULE_POLL.test(units.join(''));
    for (const unit of units) {
      if (MOVES.test(unit)) this.moveDepth = this.count + 1;
      else if (unit.length > 1)
        this.owed.push(isPoll || unit.startsWith(HEARTBEAT) ? 0 : this.count + 1);
    }
  }

  /** What to pass on now, and a function to call as it reaches the client. */
  answered(units: string[]): { text: string; delivered?: () => void } {
    let acks = '';
    for (const unit of units) {
      if (unit.length === 1) {
        acks += unit;
        continue;
      }
      const depth = /^\$[ST][\da-f]{2}/i.test(unit) ? this.moveDepth : (this.owed.shift() ?? 0);
      this.heldDepth = Math.max(this.heldDepth, depth);
      this.held += unit;
    }
    if (this.owed.some((depth) => depth > 0) || this.held === '') return { text: acks };
    const depth = this.heldDepth;
    this.inFlight++;
    const delivered = () => {
      this.inFlight--;
      this.count = Math.max(this.count, depth);
    };
    return { text: acks + this.release(), delivered };
  }

  release(): string {
    const text = this.held;
    this.held = '';
    return text;
  }
}
