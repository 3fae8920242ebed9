import { EventEmitter } from 'node:events';
import { basename } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { LinkLostError } from '../../gdb-proxy/errors';
import type { Abilities, Target } from '../../gdb-proxy/target';
import { Image } from '../../symbols/image';
import type { Build } from '../../symbols/model';
import { Breakpoints } from './breakpoints/breakpoints';
import type { BreakpointStatus } from './breakpoints/spec';
import { crashReasons } from './crashes/crash-reasons';
import { messageOf, ResumedError } from './errors';
import { readGameId } from './game-id';
import { ImageSet } from './image-set';
import type { Game } from './machine';
import { MemoryCache } from './memory-cache';
import { ModuleHooks } from './modules/module-hooks';
import { ModuleList } from './modules/module-list';
import { ModuleTracker, type ModuleChange } from './modules/module-tracker';
import type { Pause } from './pause';
import type { Output, StopCause } from './reason';
import { RECONNECT_SECONDS, retryWithBackOff } from './reconnect';
import { reportReasons } from './report/report-reasons';
import { Driver } from './run/driver';
import { Lookout } from './run/lookout';
import { RunControl } from './run/run-control';
import { wordBytes } from './stack/registers';
import { isAnotherBuild } from './stale-build';
import type { StepRequest } from './stepping/steps';

export interface DebuggerEvents {
  stopped: [pause: Pause];
  /** The game runs though nobody asked, as when the link drops. */
  continued: [];
  output: Parameters<Output>;
  breakpoint: [status: BreakpointStatus];
  module: [change: ModuleChange];
  /** `attempt` is undefined once it is over, either way. */
  reconnecting: [attempt: number | undefined];
  /** The link is gone for good. Not sent after `detach` or `terminate`. */
  lost: [message: string];
}

/** How often the module list is read while a game that has no hooks runs. */
const MODULE_POLL_MS = 50;
/** How long an edit waits for a game that may not be answering halts. It still applies later. */
const EDIT_WAIT_MS = 4000;

/** One game being debugged. Add listeners, then `attach`, set breakpoints and `start`. */
export class Debugger extends EventEmitter<DebuggerEvents> {
  readonly images: ImageSet;
  readonly breakpoints: Breakpoints;
  readonly modules: ModuleTracker;
  gameId?: string;
  crashFilters: readonly string[] = [];
  private readonly hooks: ModuleHooks;
  private readonly ending = new AbortController();
  private link?: { driver: Driver; control: RunControl };
  private started = false;
  private pauseOnReconnect = false;

  /** @param redial Makes a new connection to the same target, for those that accept one. */
  constructor(
    readonly build: Build,
    public target: Target,
    private readonly redial?: (signal: AbortSignal) => Promise<Target>,
  ) {
    super();
    this.images = new ImageSet(Image.ofMainProgram(build.main, basename(build.main.path)));
    this.breakpoints = new Breakpoints(
      build,
      this.images,
      () => this.abilities,
      this.output,
      (status) => this.emit('breakpoint', status),
    );
    this.modules = new ModuleTracker(build, this.images, new ModuleList(target), (changes) => {
      for (const change of changes) this.emit('module', change);
      this.breakpoints.onModulesChanged(changes);
    });
    this.hooks = new ModuleHooks(this.modules, this.images);
  }

  readonly output: Output = (category, text) => void this.emit('output', category, text);

  get abilities(): Abilities {
    return this.target.abilities;
  }

  /** Undefined while the game runs. */
  get pause(): Pause | undefined {
    return this.link?.control.pause;
  }

  /** Aborted once the session is over, for whatever reason. */
  get ended(): AbortSignal {
    return this.ending.signal;
  }

  /** The game at this moment: the stop, or else a fresh look, where the target allows one. */
  game(): Game {
    if (this.pause) return this.pause.halt;
    if (!this.link || !this.abilities.accessWhileRunning) throw new ResumedError();
    return this.freshLook();
  }

  /** Halts the game and finds its modules. It stays halted until `start`. */
  async attach(): Promise<void> {
    await this.target.halt();
    const [anotherBuild, gameId] = await Promise.all([
      isAnotherBuild(this.build.main, this.target),
      readGameId(this.target),
      this.takeOver(),
    ]);
    this.gameId = gameId;
    if (anotherBuild) {
      const advice = 'Lines and values will be wrong. Rebuild, and boot that same build.';
      this.output(
        'warning',
        `The game in memory is another build than ${this.build.main.path}. ${advice}`,
      );
    }
    void this.watchLink();
  }

  /** Shows the game's `OSReport` text as output, where the target allows. */
  showReports(): void {
    this.breakpoints.setService('reports', reportReasons(this.freshLook(), this.output));
  }

  stopOnCrashes(filterIds: readonly string[]): Promise<void> {
    this.crashFilters = filterIds;
    return this.edit((all) => all.setService('crashes', crashReasons(this.freshLook(), filterIds)));
  }

  /** Changes breakpoints, halted or running, and resolves once the change is in force. */
  async edit<T>(change: (breakpoints: Breakpoints) => T): Promise<T> {
    const result = change(this.breakpoints);
    if (this.link && !this.pause) await this.replant(this.link.driver);
    return result;
  }

  async start(stopOnEntry: boolean): Promise<void> {
    if (this.started) return;
    this.started = true;
    if (!this.hooks.areComplete && this.abilities.accessWhileRunning) void this.pollModules();
    await this.link?.control.begin(stopOnEntry ? { kind: 'entry' } : undefined);
  }

  async resume(): Promise<void> {
    await this.link?.control.resume();
  }

  async step(request: StepRequest): Promise<void> {
    await this.control().step(request);
  }

  async jump(address: number): Promise<void> {
    await this.control().jump(address);
  }

  interrupt(): void {
    if (this.link) this.link.control.interrupt();
    else this.pauseOnReconnect = true;
  }

  /** Leaves the game running, with no breakpoint behind. */
  detach(): Promise<void> {
    const { pause, target } = this;
    const trap = pause?.isAtTrap ? pause.cpu.registers.pc : undefined;
    return this.finish(async () => {
      if (trap !== undefined) await target.writeRegister('pc', wordBytes(trap + 4));
      await target.detach();
    });
  }

  terminate(): Promise<void> {
    return this.finish(() => this.target.terminate());
  }

  /** Drops the link, for when the game is about to be ended anyway. */
  close(): Promise<void> {
    return this.finish(() => this.target.close());
  }

  private control(): RunControl {
    if (!this.link) throw new ResumedError();
    return this.link.control;
  }

  private freshLook(): Game {
    const { build, images, abilities } = this;
    return { build, images, abilities, memory: new MemoryCache(this.target) };
  }

  private async takeOver(): Promise<void> {
    const { target, build, images, breakpoints, output } = this;
    this.modules.list = new ModuleList(target);
    const lookout = new Lookout(target, breakpoints, this.modules, this.hooks);
    const driver = await Driver.takeOver({ target, build, images, breakpoints, lookout });
    const onStop = (pause: Pause): void => void this.emit('stopped', pause);
    this.link = { driver, control: new RunControl(driver, { onStop, output }) };
  }

  private dropLink(): void {
    this.link?.control.end();
    this.link = undefined;
  }

  private async finish(leave: () => Promise<void> | void): Promise<void> {
    if (this.ended.aborted) return;
    this.ending.abort();
    this.dropLink();
    try {
      await leave();
    } catch (error) {
      if (!(error instanceof LinkLostError)) throw error;
    } finally {
      this.target.close();
    }
  }

  private async replant(driver: Driver): Promise<void> {
    const done = new AbortController();
    try {
      await Promise.race([
        driver.replant(),
        delay(EDIT_WAIT_MS, undefined, { signal: done.signal }),
      ]);
    } catch (error) {
      // The change is kept, and goes out over the next link if there is one.
      if (!(error instanceof LinkLostError)) throw error;
    } finally {
      done.abort();
    }
  }

  private async pollModules(): Promise<void> {
    while (!this.ended.aborted) {
      await delay(MODULE_POLL_MS, undefined, { ref: false });
      const driver = this.pause ? undefined : this.link?.driver;
      const before = this.modules.loaded;
      // A lost link is reported by the watch on it.
      if (driver) await this.modules.refresh().catch(() => undefined);
      const changed =
        before.length !== this.modules.loaded.length ||
        before.some((m, i) => m !== this.modules.loaded[i]);
      if (changed && this.breakpoints.moduleStops.isDue) driver?.lookIn();
      else if (changed) await driver?.replant().catch(() => undefined);
    }
  }

  private async watchLink(): Promise<void> {
    for (;;) {
      const failure = await this.target.closed;
      if (!failure || this.ended.aborted) return;
      const { redial } = this;
      this.pauseOnReconnect = this.started && this.link?.control.isRunningFree !== true;
      this.dropLink();
      const problem =
        redial && this.abilities.reconnects
          ? await this.reconnect(redial, failure)
          : failure.message;
      if (problem === undefined) continue;
      if (this.ended.aborted) return;
      this.ending.abort();
      return void this.emit('lost', problem);
    }
  }

  /** Gives the reason where it has had to give up. */
  private async reconnect(
    redial: (signal: AbortSignal) => Promise<Target>,
    failure: Error,
  ): Promise<string | undefined> {
    this.output('warning', `${failure.message} Reconnecting…`);
    if (this.started) this.emit('continued');
    try {
      await retryWithBackOff(
        async () => {
          this.target.close();
          this.target = await redial(this.ended);
          if (this.ended.aborted) return this.target.close();
          await this.target.halt();
          await this.takeOver();
        },
        this.ended,
        (attempt) => this.emit('reconnecting', attempt),
      );
    } catch (error) {
      return `Gave up reconnecting after ${RECONNECT_SECONDS} s. ${messageOf(error)}`;
    } finally {
      this.emit('reconnecting', undefined);
    }
    this.output('notice', 'Reconnected. The game ran on without breakpoints meanwhile.');
    const stop: StopCause = { kind: 'pause', text: 'Reconnected; the game ran on meanwhile.' };
    if (this.started) await this.link?.control.begin(this.pauseOnReconnect ? stop : undefined);
    return undefined;
  }
}
