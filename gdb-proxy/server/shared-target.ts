import type { LinkLostError } from '../errors';
import { deferred, inBackground } from '../rsp/deferred';
import type { ConnectOptions, Target } from '../target';

/** What a client may ask of a connection that is made for it. */
export type Wishes = Pick<ConnectOptions, 'fastStops' | 'flushDataCache'>;

/**
 * Lends the target to one client after another, and lets the game run free in between.
 * A stub that takes one connection is held for good. One that takes more is left between clients,
 * since it cleans up after a client even where the game no longer answers halts.
 */
export class SharedTarget {
  readonly description: string;
  private readonly ending = deferred<LinkLostError>();
  private readonly held?: Target;
  private returning: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly connect: (wishes: Wishes) => Promise<Target>,
    first: Target,
  ) {
    this.description = first.description;
    if (first.abilities.reconnects) {
      first.close();
    } else {
      this.held = first;
      void first.closed.then((error) => error && this.ending.resolve(error));
    }
  }

  static async open(connect: (wishes: Wishes) => Promise<Target>): Promise<SharedTarget> {
    return new SharedTarget(connect, await connect({}));
  }

  /** Resolves if the target is gone for good. */
  get lost(): Promise<LinkLostError> {
    return this.ending.promise;
  }

  async lend(wishes: Wishes): Promise<Target> {
    await this.returning;
    return this.held ?? this.connect(wishes);
  }

  /** Leaves the game running with no breakpoint, or ends it. Never rejects. */
  async takeBack(lending: Promise<Target>, terminate: boolean): Promise<void> {
    const letGo = async (target: Target): Promise<void> => {
      if (target !== this.held) return terminate ? target.terminate() : target.detach();
      await target.halt();
      await Promise.all([target.setBreakpoints(new Set()), target.setWatchpoints([])]);
      void inBackground(target.resume());
    };
    await (this.returning = lending.then(letGo).catch(() => undefined));
  }

  async close(): Promise<void> {
    await this.held?.detach();
  }
}
