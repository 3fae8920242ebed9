import type { Image } from '../../symbols/image';
import type { Breakpoints } from './breakpoints/breakpoints';
import { crashReasons } from './crashes/crash-reasons';
import { modulePanicReasons } from './crashes/panic';
import { tripwires } from './crashes/stray';
import type { Game } from './machine';
import type { Output, Reason } from './reason';
import { reportReasons } from './report/report-reasons';
import { stubStartReasons } from './run/stub-start';

/** The breakpoints that the debugger keeps for itself: on crashes, and on the game's log. */
export class Services {
  crashFilters: readonly string[] = [];
  private readonly panics = new WeakMap<Image, Reason[]>();
  private covered?: readonly Image[];

  constructor(private readonly breakpoints: Breakpoints) {}

  skipStubStart({ images, abilities }: Game): void {
    this.breakpoints.setService('stub start', stubStartReasons(images, abilities));
  }

  showReports(game: Game, output: Output): void {
    this.breakpoints.setService('reports', reportReasons(game, output));
  }

  stopOnCrashes(game: Game, filterIds: readonly string[]): void {
    if (this.breakpoints.areOff) return;
    this.crashFilters = filterIds;
    this.covered = undefined;
    this.breakpoints.setService('crashes', crashReasons(game, filterIds));
    const needsTripwires = filterIds.includes('program') && game.abilities.skipsIllegalInstructions;
    const remove = (address: number): void => this.breakpoints.withdraw('tripwires', address);
    this.breakpoints.setService('tripwires', needsTripwires ? tripwires(game, remove) : []);
    if (!filterIds.includes('panic')) this.breakpoints.setService('module panics', []);
  }

  /** Call before the game runs: modules that have come since may need reasons of their own. */
  async coverModules(game: Game): Promise<void> {
    const { modules } = game.images;
    if (modules === this.covered || !this.crashFilters.includes('panic')) return;
    const scans = modules
      .filter((image) => !this.panics.has(image))
      .map(async (image) => this.panics.set(image, await modulePanicReasons(game, image)));
    await Promise.all(scans);
    const found = modules.flatMap((image) => this.panics.get(image) ?? []);
    // The filter can have been turned off meanwhile.
    if (!this.crashFilters.includes('panic')) return;
    this.covered = modules;
    this.breakpoints.setService('module panics', found);
  }
}
