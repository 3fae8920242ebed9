import { isDeepStrictEqual } from 'node:util';
import type { Abilities, Watchpoint } from '../../../gdb-proxy/target';
import type { Image } from '../../../symbols/image';
import type { ModuleChange } from '../modules/module-tracker';
import type { StopConditions } from '../run/planter';
import type { Process } from '../run/process';
import type { Output, Reason, StopCause } from '../stops/reason';
import type { Surroundings } from './binding';
import { blockClearReasons } from './block-clears';
import { CodeBreakpoint } from './code-breakpoint';
import { DataBreakpoints, type DataBreakpointSpec } from './data-breakpoints';
import { type ModuleStop, ModuleStops } from './module-stops';
import type { BreakpointSpec, BreakpointStatus } from './spec';

/** The least that any step can be made with; one that would like more goes in smaller hops. */
const STEP_SLOTS = 2;
const MAX_DEPARTED = 256;

/** Every standing reason to stop, and the sharing of the target's breakpoint slots among them. */
export class Breakpoints implements StopConditions {
  readonly data: DataBreakpoints;
  readonly moduleStops = new ModuleStops();
  /** The game is to run without debugging: neither the user's breakpoints nor crashes stop it. */
  areOff = false;
  private readonly groups = new Map<string, CodeBreakpoint[]>();
  private readonly services = new Map<string, readonly Reason[]>();
  private readonly departed: Image[] = [];
  private readonly around: Surroundings;
  private byAddress = new Map<number, Reason[]>();
  private reported = new Map<number, BreakpointStatus>();
  private lastId = 0;
  private readonly abilities = (): Abilities => this.process.target.abilities;

  constructor(
    private readonly process: Process,
    private readonly output: Output,
    private readonly onChange: (status: BreakpointStatus) => void,
  ) {
    const { build, images } = process;
    this.around = { build, images, departed: this.departed };
    this.data = new DataBreakpoints(images, this.abilities, () => this.whyOff, output);
  }

  get addresses(): number[] {
    return [...this.byAddress.keys()];
  }

  get watchpoints(): Watchpoint[] {
    return this.data.watchpoints;
  }

  get needModules(): boolean {
    if (this.areOff) return false;
    return (
      this.moduleStops.wanted.length > 0 ||
      this.code().some(({ binding }) => binding.followsModules)
    );
  }

  get whyOff(): string | undefined {
    return this.areOff ? 'The game was started without debugging.' : undefined;
  }

  reasonsAt(address: number): readonly Reason[] {
    return this.byAddress.get(address) ?? [];
  }

  readonly onAccess: StopConditions['onAccess'] = (access, machine) =>
    this.data.onAccess(access, machine);
  readonly onPlanted = (): void => this.moduleStops.arm();
  readonly takeModuleCause = (): StopCause | undefined => this.moduleStops.takeCause();

  /** Replaces one group, such as a file's. Those that stay keep their ids and hit counts. */
  setGroup(
    group: string,
    specs: readonly BreakpointSpec[],
  ): readonly { status: BreakpointStatus }[] {
    const old = [...(this.groups.get(group) ?? [])];
    const breakpoints = specs.map((spec) => {
      const index = old.findIndex((other) => isDeepStrictEqual(other.spec.place, spec.place));
      const [kept] = index < 0 ? [] : old.splice(index, 1);
      kept?.update(spec);
      return kept ?? new CodeBreakpoint(++this.lastId, spec, this.around);
    });
    this.groups.set(group, breakpoints);
    for (const { id } of breakpoints) this.reported.delete(id);
    this.allocate();
    return breakpoints;
  }

  setData(specs: readonly DataBreakpointSpec[]): BreakpointStatus[] {
    this.data.set(specs, () => ++this.lastId);
    for (const { id } of this.data.statuses) this.reported.delete(id);
    this.watchBlockClears();
    return this.data.statuses;
  }

  setModuleStops(stops: readonly ModuleStop[]): void {
    if (!this.areOff) this.moduleStops.wanted = stops;
  }

  /** Replaces the reasons of one of the debugger's own services, which come before the user's. */
  setService(name: string, reasons: readonly Reason[]): void {
    // A crash is caught in the OS's own handler, where the target can survive a stop there.
    const survives = (address: number): boolean =>
      this.abilities().keepsContexts === true && this.process.fragileCode.isOnlyInHandlers(address);
    this.services.set(
      name,
      reasons.filter(({ address }) => !this.process.refusalAt(address) || survives(address)),
    );
    this.allocate();
  }

  withdraw(service: string, address: number): void {
    const reasons = this.services.get(service) ?? [];
    this.setService(
      service,
      reasons.filter((reason) => reason.address !== address),
    );
  }

  onModulesChanged(changes: readonly ModuleChange[]): void {
    this.moduleStops.note(changes);
    for (const { kind, module } of changes) if (kind === 'unload') this.departed.push(module.image);
    this.departed.splice(0, this.departed.length - MAX_DEPARTED);
    for (const breakpoint of this.code()) breakpoint.rebind();
    this.allocate();
  }

  onPatchesChanged(): void {
    for (const breakpoint of this.code()) breakpoint.rebind(true);
    this.allocate();
  }

  /** Takes over from an earlier run of the game. Each is reported, as the build may have changed. */
  inherit(earlier: Breakpoints): void {
    for (const [group, breakpoints] of earlier.groups) {
      const again = breakpoints.map(
        ({ id, spec, binding }) => new CodeBreakpoint(id, spec, this.around, binding.anchor),
      );
      this.groups.set(group, again);
    }
    this.data.inherit(earlier.data);
    this.moduleStops.wanted = earlier.moduleStops.wanted;
    this.lastId = earlier.lastId;
    this.reported = new Map(
      [...earlier.reported.keys()].map((id) => [id, { id, verified: false }]),
    );
    this.watchBlockClears();
  }

  private watchBlockClears(): void {
    const name = 'block clears';
    const isNeeded = this.data.watchWrites && this.abilities().watchpoints && !this.areOff;
    const remove = (address: number): void => this.withdraw(name, address);
    this.setService(
      name,
      isNeeded ? blockClearReasons(this.around.images, this.output, remove) : [],
    );
  }

  private code(): CodeBreakpoint[] {
    return [...this.groups.values()].flat();
  }

  /** Older breakpoints get their slots first, and one that cannot have all of its own gets none. */
  private allocate(): void {
    const byAddress = new Map<number, Reason[]>();
    const add = (reason: Reason): void => {
      byAddress.set(reason.address, [...(byAddress.get(reason.address) ?? []), reason]);
    };
    [...this.services.values()].flat().forEach(add);
    const slots = this.abilities().breakpointSlots - this.process.modules.hookSlots - STEP_SLOTS;
    const forUser = slots - byAddress.size;

    for (const breakpoint of this.code().sort((a, b) => a.id - b.id)) {
      const refusals = breakpoint.sites.map(({ address }) => this.process.refusalAt(address));
      const sites = breakpoint.sites.filter((_, index) => !refusals[index]);
      const needed = sites.filter(({ address }) => !byAddress.has(address)).length;
      if (this.whyOff) {
        breakpoint.refusal = { message: this.whyOff, pending: false };
      } else if (sites.length === 0 && refusals[0]) {
        breakpoint.refusal = { message: refusals[0], pending: false };
      } else if (byAddress.size + needed > slots) {
        const message = `This target has room for breakpoints at ${forUser} addresses, and this one needs ${needed} more. It binds when others are removed.`;
        breakpoint.refusal = { message, pending: true };
      } else {
        breakpoint.refusal = undefined;
        for (const site of sites) add(breakpoint.reasonFor(site, this.output));
      }
    }
    this.byAddress = byAddress;
    this.reportChanges();
  }

  private reportChanges(): void {
    const statuses = [...this.code().map(({ status }) => status), ...this.data.statuses];
    const before = this.reported;
    this.reported = new Map(statuses.map((status) => [status.id, status]));
    for (const status of statuses) {
      if (before.has(status.id) && !isDeepStrictEqual(before.get(status.id), status))
        this.onChange(status);
    }
  }
}
