import { once } from '../../../symbols/collections';
import type { Image } from '../../../symbols/image';
import type { Breakpoints } from '../breakpoints/breakpoints';
import { crashReasons, type FilterStatus, filterStatus } from '../crashes/crash-reasons';
import { tripwires } from '../crashes/stray';
import type { GameState } from '../game/game-state';
import { OS_KINDS } from '../os';
import type { FatalCalls } from '../os/index';
import { loggerReasons } from '../output/loggers';
import type { Process } from '../run/process';
import type { Output, Reason } from '../stops/reason';

/** The breakpoints that the debugger keeps for itself: on crashes, the game's log and its exit. */
export class Services {
  crashFilters: readonly string[] = [];
  private readonly fatalCalls = once(() =>
    OS_KINDS.flatMap((kind) => kind.fatalCalls?.(this.process.look()) ?? []),
  );
  private inModules = new WeakMap<Image, Reason[]>();
  private covered?: readonly Image[];

  constructor(
    private readonly process: Process,
    private readonly breakpoints: Breakpoints,
  ) {}

  showOutput(output: Output): void {
    const loggers = OS_KINDS.flatMap((kind) => kind.loggers ?? []);
    this.breakpoints.setService('output', loggerReasons(this.process.look(), loggers, output));
  }

  watchExit(): void {
    const { images, target } = this.process;
    const [address] = OS_KINDS.flatMap(({ exits = [] }) => exits).flatMap(
      (name) => images.addressOf(name) ?? [],
    );
    const onHit: Reason['onHit'] = ({ registers }) =>
      Promise.resolve({ kind: 'exit', exitStatus: (registers.gpr[3] ?? 0) | 0 });
    // Elsewhere breakpoints are too few to spend one on this.
    const isWatched = address !== undefined && !target.abilities.breakpointsPatchMemory;
    this.breakpoints.setService('exit', isWatched ? [{ address, onHit }] : []);
  }

  stopOnCrashes(filterIds: readonly string[]): void {
    const { breakpoints } = this;
    if (breakpoints.areOff) return;
    const game = this.process.look();
    this.crashFilters = filterIds;
    this.covered = undefined;
    this.inModules = new WeakMap();
    const calls = this.enabledCalls().flatMap(({ reasons }) => reasons);
    breakpoints.setService('crashes', [...crashReasons(game, filterIds), ...calls]);
    breakpoints.setService('crashes in modules', []);
    const needsTripwires = filterIds.includes('program') && game.abilities.skipsIllegalInstructions;
    const remove = (address: number): void => breakpoints.withdraw('tripwires', address);
    breakpoints.setService('tripwires', needsTripwires ? tripwires(game, remove) : []);
  }

  filterStatus(filterId: string): FilterStatus {
    const message = this.breakpoints.whyOff;
    if (message) return { verified: false, message };
    return filterStatus(
      this.process.look(),
      filterId,
      this.fatalCalls().map(({ filter }) => filter),
    );
  }

  /** Call before the game runs: modules that have come since may need reasons of their own. */
  async coverModules({ images: { modules }, memory }: GameState): Promise<void> {
    if (modules === this.covered) return;
    const { inModules } = this;
    const scans = modules
      .filter((image) => !inModules.has(image))
      .map(async (image) => {
        const found = await Promise.all(
          this.enabledCalls().flatMap((each) => each.inModule?.(memory, image) ?? []),
        );
        inModules.set(image, found.flat());
      });
    await Promise.all(scans);
    // The filters can have changed meanwhile.
    if (inModules !== this.inModules) return;
    this.covered = modules;
    this.breakpoints.setService(
      'crashes in modules',
      modules.flatMap((image) => inModules.get(image) ?? []),
    );
  }

  private enabledCalls(): FatalCalls[] {
    return this.fatalCalls().filter(({ filter }) => this.crashFilters.includes(filter));
  }
}
