import { setTimeout as delay } from 'node:timers/promises';
import { LinkLostError, TargetError } from '../../../gdb-proxy/errors';
import type { Breakpoints } from '../breakpoints/breakpoints';
import { Driver, type DriverParts } from '../run/driver';
import { RunControl, type RunListener } from './run-control';

export interface LinkParts extends DriverParts, RunListener {
  readonly conditions: Breakpoints;
}

/** How often the module list is read while a game that has no hooks runs. */
const MODULE_POLL_MS = 50;
/** How long an edit waits for a game that may not be answering halts. It still applies later. */
const EDIT_WAIT_MS = 4000;

/** Control of the game over one connection. What the user has set up outlives it. */
export class Link {
  readonly control: RunControl;

  private constructor(
    private readonly parts: LinkParts,
    private readonly driver: Driver,
  ) {
    this.control = new RunControl(driver, parts.process.threads, parts);
  }

  /** The target must be halted. */
  static async open(parts: LinkParts): Promise<Link> {
    const { target, modules } = parts.process;
    const link = new Link(parts, await Driver.takeOver(parts));
    const { accessWhileRunning, breakpointSlots } = target.abilities;
    const isHooked = modules.seesEveryChange && breakpointSlots > 0;
    if (!isHooked && accessWhileRunning) void link.pollModules();
    return link;
  }

  lookIn(): void {
    this.driver.lookIn();
  }

  /** Resolves once changed breakpoints are in force. */
  async replant(): Promise<void> {
    if (this.control.stop) return;
    const done = new AbortController();
    try {
      await Promise.race([
        this.driver.replant(),
        delay(EDIT_WAIT_MS, undefined, { signal: done.signal }),
      ]);
    } catch (error) {
      // The change is kept, and goes out over the next connection if there is one.
      if (!(error instanceof LinkLostError)) throw error;
    } finally {
      done.abort();
    }
  }

  private async pollModules(): Promise<void> {
    const { process, conditions } = this.parts;
    let planted = process.modules.loaded;
    for (; !this.control.ended; await delay(MODULE_POLL_MS, undefined, { ref: false })) {
      try {
        if (this.driver.isMoving) await process.modules.refresh();
        if (planted === process.modules.loaded) continue;
        planted = process.modules.loaded;
        if (conditions.moduleStops.isDue) this.driver.lookIn();
        else await this.replant();
      } catch (error) {
        // A silent target may answer again, and a lost one is reported by the watch on it.
        if (!(error instanceof TargetError)) throw error;
      }
    }
  }
}
