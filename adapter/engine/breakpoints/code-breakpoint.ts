import { spotAt } from '../code/spot';
import type { MachineState } from '../game/game-state';
import type { Output, Reason, StopCause } from '../stops/reason';
import type { Anchor } from './anchor';
import { type Binder, binderFor, type Binding, type BoundSite, type Surroundings } from './binding';
import type { BreakpointSpec, BreakpointStatus } from './spec';
import { Trigger } from './trigger';

const STOP_KINDS = {
  line: 'breakpoint',
  function: 'function breakpoint',
  instruction: 'instruction breakpoint',
} as const;

/** A line, function or instruction breakpoint. */
export class CodeBreakpoint {
  binding: Binding;
  /** Why the target cannot hold it now. */
  refusal?: { readonly message: string; readonly pending: boolean };
  private trigger: Trigger;
  private readonly bind: Binder;

  constructor(
    readonly id: number,
    public spec: BreakpointSpec,
    private readonly around: Surroundings,
    anchor?: Anchor,
  ) {
    this.trigger = new Trigger(spec);
    this.bind = binderFor(spec.place, around, anchor);
    this.binding = this.bind();
  }

  /** The sites that want a breakpoint in the game. */
  get sites(): readonly BoundSite[] {
    return this.trigger.problem ? [] : this.binding.sites;
  }

  get status(): BreakpointStatus {
    const { place } = this.spec;
    const { line, message, followsModules } = this.binding;
    const [site] = this.sites;
    const file = site?.position?.file;
    const path =
      place.kind === 'line' ? place.path : file && this.around.build.sources.toLocal(file);
    const common = {
      id: this.id,
      path,
      line: line ?? (place.kind === 'line' ? place.line : undefined),
    };
    if (this.trigger.problem) return { ...common, verified: false, message: this.trigger.problem };
    if (this.refusal) return { ...common, verified: false, ...this.refusal };
    if (!site) return { ...common, verified: false, message, pending: followsModules };
    return { ...common, verified: true, address: site.address };
  }

  update(spec: BreakpointSpec): void {
    this.spec = spec;
    this.trigger = this.trigger.updatedTo(spec);
  }

  rebind(always = false): void {
    // An address may fall to a module that the build knows nothing of.
    if (always || this.binding.followsModules || this.spec.place.kind === 'instruction')
      this.binding = this.bind();
  }

  reasonFor(site: BoundSite, output: Output): Reason {
    return {
      address: site.address,
      onHit: (machine) => this.onHit(site, machine, output),
      condition: {
        wasFalse: () => this.trigger.wasFalse,
        compile: (machine) => this.trigger.compile(machine, hiddenInlinesAt(site, machine)),
      },
    };
  }

  private async onHit(
    site: BoundSite,
    machine: MachineState,
    output: Output,
  ): Promise<StopCause | undefined> {
    const hiddenInlines = hiddenInlinesAt(site, machine);
    const outcome = await this.trigger.fire(machine, hiddenInlines, output);
    const kind = STOP_KINDS[this.spec.place.kind];
    return outcome && { kind, ...outcome, breakpointIds: [this.id], hiddenInlines };
  }
}

function hiddenInlinesAt({ address, scope }: BoundSite, { images }: MachineState): number {
  const { inlines, starting } = spotAt(images, address);
  const depth = scope ? inlines.indexOf(scope) : 0;
  return depth < 0 ? starting : Math.min(depth, starting);
}
