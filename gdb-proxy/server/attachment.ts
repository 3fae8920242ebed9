import { LinkLostError } from '../errors';
import { inBackground } from '../rsp/deferred';
import type { Target } from '../target';
import type { SharedTarget, Wishes } from './shared-target';

/** One client's time with the game. The game is not touched until the client asks for it. */
export class Attachment {
  /** Told if the target goes away meanwhile. */
  onLost?: (error: LinkLostError) => void;
  /** Told as the client leaves, after which the target may be the next one's. */
  onEnd?: () => void;
  private lending?: Promise<Target>;
  private leaving?: Promise<void>;

  constructor(
    private readonly shared: SharedTarget,
    private readonly onLeave: () => void,
  ) {}

  get isOver(): boolean {
    return this.leaving !== undefined;
  }

  /** Call it before each use of the target, which may belong to the next client by now. */
  requireOngoing(): void {
    if (this.isOver) throw new LinkLostError('The debugger has detached.');
  }

  borrow(wishes: Wishes = {}): Promise<Target> {
    this.requireOngoing();
    if (!this.lending) {
      this.lending = this.shared.lend(wishes);
      void inBackground(
        this.lending
          .then((target) => target.closed)
          .then((error) => error && !this.isOver && this.onLost?.(error)),
      );
    }
    return this.lending;
  }

  leave(terminate = false): Promise<void> {
    if (!this.leaving) {
      this.leaving = this.lending
        ? this.shared.takeBack(this.lending, terminate)
        : Promise.resolve();
      this.onEnd?.();
      this.onLeave();
    }
    return this.leaving;
  }
}
