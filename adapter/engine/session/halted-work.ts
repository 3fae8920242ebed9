import { setTimeout as delay } from 'node:timers/promises';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import { isBlind } from '../game/vectors';
import { PassingHazard } from '../patches/hazards';

const MAX_TRIES = 32;
const WAIT_MS = 10_000;
const RETRY_MS = 2;

interface Host {
  /** Undefined while the game runs. */
  stopped(): MachineState | undefined;
  /** Halts it for a moment. */
  lookIn(): void;
}

/** Work that needs the game to stand still, whether the user has stopped it or not. */
export class HaltedWork {
  private waiting?: (machine: MachineState) => void;
  private busy: Promise<unknown> = Promise.resolve();

  constructor(private readonly host: Host) {}

  /** One at a time. */
  readonly run = async <T>(work: (machine: MachineState) => Promise<T>): Promise<T> => {
    for (let tries = 1; ; tries++) {
      try {
        return await this.attempt(work);
      } catch (error) {
        if (!(error instanceof PassingHazard) || this.host.stopped() || tries === MAX_TRIES)
          throw error;
        await delay(RETRY_MS);
      }
    }
  };

  get done(): Promise<unknown> {
    return this.busy;
  }

  /** The game has halted. It may move once this resolves. */
  serve(machine: MachineState): Promise<unknown> {
    this.waiting?.(machine);
    return this.busy;
  }

  private attempt<T>(work: (machine: MachineState) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.waiting = undefined;
        reject(new UserError('The game does not halt. Pause it, and try again.'));
      }, WAIT_MS).unref();
      this.waiting = (machine) => {
        this.waiting = undefined;
        clearTimeout(timer);
        if (isBlind(machine))
          reject(
            new PassingHazard('The game is stopped in the middle of an interrupt. Step out first.'),
          );
        else this.busy = work(machine).then(resolve, reject);
      };
      const machine = this.host.stopped();
      if (machine) this.waiting(machine);
      else this.host.lookIn();
    });
  }
}
