import { overlap } from '../../../gdb-proxy/common/ranges';
import { op } from '../../../gdb-proxy/ppc/assemble';
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { Abilities, TargetStop, Watchpoint } from '../../../gdb-proxy/target';
import { codeOnDisk } from '../code/code-reader';
import type { MachineState } from '../game/game-state';
import type { ImageSet } from '../game/image-set';
import type { Armed, LoadedModule } from '../modules/module-loader';
import type { Reason, StopCause } from '../stops/reason';
import type { Process } from './process';

/** What one user of the game wants it stopped for: the editor's breakpoints, or gdb's. */
export interface StopConditions {
  readonly addresses: readonly number[];
  readonly watchpoints: readonly Watchpoint[];
  /** Whether it must hear of modules as they come and go. */
  readonly needModules: boolean;
  reasonsAt(address: number): readonly Reason[];
  onAccess(
    access: NonNullable<TargetStop['access']>,
    machine: MachineState,
  ): Promise<StopCause | undefined>;
  /** Called as the game is about to run, and when the breakpoints change meanwhile. */
  onPlanted?(): void;
  takeModuleCause(): StopCause | undefined;
}

/** Gathers everything that has a reason to stop the game into the target's breakpoints. */
export class Planter {
  planted: ReadonlySet<number> = new Set();
  /** Every address that has had a trap word in it. */
  readonly everPatched = new Set<number>();
  private hooks: readonly Reason[] = [];
  private armed: readonly Armed[] = [];
  private readonly stubStarts: readonly Reason[];
  /** The game has run at some time since the modules were read without the hooks on watch. */
  private modulesAreStale = true;
  /** The modules were looked at, at the latest stop. */
  isThorough = true;

  constructor(
    private readonly process: Process,
    public conditions: StopConditions,
  ) {
    this.stubStarts = stubStartReasons(process.images, process.target.abilities);
    for (const loader of process.modules.loaders) loader.disarm?.();
  }

  /** How many goals a step can have at once. */
  get freeSlots(): number {
    const { target, modules } = this.process;
    return target.abilities.breakpointSlots - this.conditions.addresses.length - modules.hookSlots;
  }

  /** States the whole set to the target: the standing reasons, a step's goals and the hooks. */
  async plant(goals: readonly number[]): Promise<void> {
    const { target, modules, images } = this.process;
    const { cheapStops, breakpointSlots, breakpointsPatchMemory } = target.abilities;
    const wanted = [...this.conditions.addresses, ...goals];
    const holders = new Set(
      cheapStops && !breakpointsPatchMemory ? [] : wanted.map((at) => images.originalAt(at)),
    );
    const holds = ({ image }: LoadedModule): boolean => holders.has(image);
    const isHooked =
      breakpointSlots > 0 &&
      (cheapStops ||
        this.conditions.needModules ||
        modules.isNeeded ||
        modules.loaded.some(holds) ||
        modules.loaders.some((each) => each.isAlwaysArmed));
    const armed = modules.loaders.flatMap((loader) =>
      isHooked
        ? loader.arm((module) => breakpointsPatchMemory && holds(module))
        : (loader.disarm?.() ?? []),
    );
    this.hooks = [
      ...armed.flatMap(({ hooks }) => hooks),
      ...(breakpointSlots > 0 ? this.stubStarts : []),
    ];
    this.armed = armed;
    let safe = wanted;
    for (const { lifts } of armed) if (lifts) safe = safe.filter((address) => !lifts(address));
    const watched = armed.flatMap((each) => each.watched ?? []);
    this.planted = new Set([...safe, ...this.hooks.map(({ address }) => address)]);
    if (breakpointsPatchMemory) for (const address of this.planted) this.everPatched.add(address);
    this.modulesAreStale ||= !isHooked || !modules.seesEveryChange;
    this.conditions.onPlanted?.();
    await Promise.all([
      target.setBreakpoints(this.process.guards.substitute(this.planted)),
      target.setWatchpoints([
        ...this.conditions.watchpoints,
        ...watched.map((address) => ({ address, length: 4, access: 'write' as const })),
      ]),
    ]);
  }

  /** Brings the modules up to date at a stop, at no cost where the hooks have kept them so. */
  async syncModules(thorough: boolean): Promise<void> {
    const { modules } = this.process;
    this.isThorough = thorough || this.modulesAreStale;
    if (this.modulesAreStale) await modules.refresh();
    else if (thorough) await modules.check();
    this.modulesAreStale = false;
  }

  /** A reset or a saved state takes modules away unseen, and leaves their breakpoints in other code. */
  mayHaveStaleModules({ pc }: TargetStop): boolean {
    return (
      this.process.modules.loaded.length > 0 && pc !== undefined && this.hooksAt(pc).length === 0
    );
  }

  /** Lets the loaders hear of an access, and gives it back if the user's watchpoints cover it too. */
  async passOn(access: TargetStop['access']): Promise<TargetStop['access']> {
    const covers = (address: number): boolean =>
      !!access && overlap(access, { address, length: 4 });
    const watching = this.armed.filter(({ watched }) => watched?.some(covers));
    await Promise.all(watching.flatMap(({ onWrite }) => onWrite?.() ?? []));
    const isUsers =
      watching.length === 0 ||
      this.conditions.watchpoints.some((each) => access && overlap(access, each));
    return isUsers ? access : undefined;
  }

  hooksAt(address: number): Reason[] {
    return this.hooks.filter((reason) => reason.address === address);
  }
}

/** Makes the functions that would start the stub a second time return 0 at once. */
function stubStartReasons(images: ImageSet, { stubStarters = [] }: Abilities): Reason[] {
  const code = codeOnDisk(images);
  const symbols = stubStarters.flatMap((name) => images.main.program?.symbols.find(name) ?? []);
  return symbols.map(({ address, size }) => ({
    address,
    async onHit(machine) {
      // By way of a `blr`, a breakpoint at the return address is met as usual.
      let exit = address;
      while (exit < address + size && code(exit) !== op.blr) exit += 4;
      await Promise.all([
        machine.writeRegister('r3', wordsToBytes(0)),
        machine.writeRegister(
          'pc',
          wordsToBytes(code(exit) === op.blr ? exit : machine.registers.lr),
        ),
      ]);
      return undefined;
    },
  }));
}
