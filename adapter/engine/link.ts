import { setTimeout as delay } from 'node:timers/promises';
import { LinkLostError, TargetError } from '../../gdb-proxy/errors';
import type { ModuleHooks } from './modules/module-hooks';
import { ModuleList } from './modules/module-list';
import type { ModuleTracker } from './modules/module-tracker';
import { Driver, type DriverParts } from './run/driver';
import { Lookout } from './run/lookout';
import { RunControl, type RunListener } from './run/run-control';

export interface LinkParts extends Omit<DriverParts, 'lookout'>, RunListener {
  readonly modules: ModuleTracker;
  readonly hooks: ModuleHooks;
}

/** How often the module list is read while a game that has no hooks runs. */
const MODULE_POLL_MS = 50;
/** How long an edit waits for a game that may not be answering halts. It still applies later. */
const EDIT_WAIT_MS = 4000;

/** Control of the game over one connection. What the user has set up outlives it. */
export class Link {
  readonly control: RunControl;
  private dropped = false;

  private constructor(
    private readonly parts: LinkParts,
    private readonly driver: Driver,
  ) {
    this.control = new RunControl(driver, parts);
  }

  /** The target must be halted. */
  static async open(parts: LinkParts): Promise<Link> {
    const { target, breakpoints, modules, hooks } = parts;
    modules.list = new ModuleList(target);
    const lookout = new Lookout(target, breakpoints, modules, hooks);
    const link = new Link(parts, await Driver.takeOver({ ...parts, lookout }));
    const { accessWhileRunning, breakpointSlots } = target.abilities;
    const isHooked = hooks.areComplete && breakpointSlots > 0;
    if (!isHooked && accessWhileRunning) void link.pollModules();
    return link;
  }

  drop(): void {
    this.dropped = true;
    this.control.end();
  }

  /** Resolves once changed breakpoints are in force. */
  async replant(): Promise<void> {
    if (this.control.pause) return;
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
    const { modules, breakpoints } = this.parts;
    for (; !this.dropped; await delay(MODULE_POLL_MS, undefined, { ref: false })) {
      try {
        if (!this.driver.isMoving || !(await modules.refresh())) continue;
        if (breakpoints.moduleStops.isDue) this.driver.lookIn();
        else await this.replant();
      } catch (error) {
        // A silent target may answer again, and a lost one is reported by the watch on it.
        if (!(error instanceof TargetError)) throw error;
      }
    }
  }
}
