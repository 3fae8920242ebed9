import type { Stop, Target } from '../../../gdb-proxy/target';
import type { Breakpoints } from '../breakpoints/breakpoints';
import { HOOK_SLOTS, type ModuleHooks } from '../modules/module-hooks';
import type { ModuleTracker } from '../modules/module-tracker';
import type { Reason } from '../reason';

/** Gathers everything that has a reason to stop the game into the target's breakpoints. */
export class Lookout {
  planted: ReadonlySet<number> = new Set();
  private hookReasons: readonly Reason[] = [];
  /** The game has run at some time since the list was read without the hooks on watch. */
  private listIsStale = true;

  constructor(
    private readonly target: Target,
    private readonly breakpoints: Breakpoints,
    private readonly tracker: ModuleTracker,
    private readonly hooks: ModuleHooks,
  ) {
    hooks.forgetCall();
  }

  /** How many goals a step can have at once. */
  get freeSlots(): number {
    return this.target.abilities.breakpointSlots - this.breakpoints.addresses.length - HOOK_SLOTS;
  }

  /** States the whole set to the target: the standing reasons, a step's goals and the hooks. */
  async plant(goals: readonly number[]): Promise<void> {
    const { abilities } = this.target;
    const wanted = [...this.breakpoints.addresses, ...goals];
    const needed =
      abilities.cheapStops ||
      this.breakpoints.needModules ||
      this.tracker.holding(wanted).length > 0;
    const hooks =
      needed && abilities.breakpointSlots > 0 ? this.hooks.arm(wanted, abilities) : undefined;
    if (!hooks) this.hooks.forgetCall();
    this.hookReasons = hooks?.reasons ?? [];
    this.planted = hooks?.addresses ?? new Set(wanted);
    this.listIsStale ||= !hooks || !this.hooks.areComplete;
    this.breakpoints.moduleStops.arm();
    await Promise.all([
      this.target.setBreakpoints(this.planted),
      this.target.setWatchpoints(this.breakpoints.data.watchpoints),
    ]);
  }

  /** Brings the modules up to date at a stop, at no cost where the hooks have kept them so. */
  async syncModules(thorough: boolean): Promise<void> {
    if (this.listIsStale) {
      await this.tracker.refresh();
      this.listIsStale = false;
    } else if (thorough) {
      await this.tracker.checkEnds();
    }
  }

  /** A reset or a saved state takes modules away unseen, and leaves their breakpoints in other code. */
  mayHaveStaleModules({ pc }: Stop): boolean {
    return this.tracker.loaded.length > 0 && pc !== undefined && this.hooksAt(pc).length === 0;
  }

  hooksAt(address: number): Reason[] {
    return this.hookReasons.filter((reason) => reason.address === address);
  }
}
