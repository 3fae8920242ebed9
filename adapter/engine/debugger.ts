import { EventEmitter } from 'node:events';
import { basename } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LinkLostError, WreckedError } from '../../gdb-proxy/errors';
import { wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import type { Abilities, Target } from '../../gdb-proxy/target';
import { Image } from '../../symbols/image';
import type { Build } from '../../symbols/model';
import { Breakpoints } from './breakpoints/breakpoints';
import type { BreakpointStatus } from './breakpoints/spec';
import { filterStatus, type FilterStatus } from './crashes/crash-reasons';
import { messageOf, ResumedError } from './errors';
import { readGameId } from './game-id';
import { ImageSet } from './image-set';
import { Link } from './link';
import type { Game } from './machine';
import { MemoryCache } from './memory-cache';
import { ModuleHooks, withoutHooks } from './modules/module-hooks';
import { ModuleList } from './modules/module-list';
import { ModuleTracker, type ModuleChange } from './modules/module-tracker';
import type { Pause } from './pause';
import { readAhead } from './read-ahead';
import type { Output, StopCause } from './reason';
import { RECONNECT_SECONDS, retryWithBackOff } from './reconnect';
import type { RunControl } from './run/run-control';
import { Services } from './services';
import { isAnotherBuild } from './stale-build';
import type { StepRequest } from './stepping/steps';

export interface DebuggerEvents {
  stopped: [pause: Pause, threadId: number];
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

/** Makes a new connection to the same target. */
export type Redial = (signal: AbortSignal) => Promise<Target>;

/** One game being debugged. Add listeners, then `attach`, set breakpoints and `start`. */
export class Debugger extends EventEmitter<DebuggerEvents> {
  readonly images: ImageSet;
  readonly breakpoints: Breakpoints;
  readonly modules: ModuleTracker;
  private readonly services: Services;
  private readonly hooks: ModuleHooks;
  private readonly ending = new AbortController();
  private link?: Link;
  private knownGameId?: string;
  private started = false;
  private hasExplainedHooks = false;
  private pauseOnReconnect = false;

  constructor(
    readonly build: Build,
    public target: Target,
    private readonly redial?: Redial,
  ) {
    super();
    const images = (this.images = new ImageSet(
      Image.ofMainProgram(build.main, basename(build.main.path)),
    ));
    const onStatus = (status: BreakpointStatus): void => void this.emit('breakpoint', status);
    this.breakpoints = new Breakpoints(build, images, () => this.abilities, this.output, onStatus);
    this.services = new Services(this.breakpoints);
    const warn = (message: string): void => this.output('warning', message);
    this.modules = new ModuleTracker(build, images, new ModuleList(target), warn, (changes) => {
      for (const change of changes) this.emit('module', change);
      this.breakpoints.onModulesChanged(changes);
    });
    this.hooks = new ModuleHooks(this.modules, images);
  }

  readonly output: Output = (category, text) => void this.emit('output', category, text);

  get abilities(): Abilities {
    return this.target.abilities;
  }

  get crashFilters(): readonly string[] {
    return this.services.crashFilters;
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
    const { build, target } = this;
    await Promise.all([target.halt(), nextTurn().then(() => readAhead(build.main))]);
    const [anotherBuild, gameId] = await Promise.all([
      isAnotherBuild(build.main, target),
      readGameId(new MemoryCache(target)),
      this.openLink(),
    ]);
    this.knownGameId = gameId;
    this.services.skipStubStart(this.freshLook());
    if (anotherBuild) {
      const advice = 'Lines and values will be wrong. Rebuild, and boot that same build.';
      this.output(
        'warning',
        `The game in memory is another build than ${build.main.path}. ${advice}`,
      );
    }
    void this.watchLink();
  }

  /** A game that was not booted from a disc may write its own, some time after the attach. */
  async gameId(): Promise<string | undefined> {
    // While it is out of reach, as on a running Wii, it simply stays unknown.
    const read = async (): Promise<string | undefined> => readGameId(this.game().memory);
    return (this.knownGameId ??= await read().catch(() => undefined));
  }

  /** Shows the game's `OSReport` text as output, where the target allows. */
  showReports(): void {
    this.services.showReports(this.freshLook(), this.output);
  }

  stopOnCrashes(filterIds: readonly string[]): Promise<void> {
    return this.edit(() => this.services.stopOnCrashes(this.freshLook(), filterIds));
  }

  crashFilterStatus(filterId: string): FilterStatus {
    const message = this.breakpoints.whyOff;
    return message ? { verified: false, message } : filterStatus(this.freshLook(), filterId);
  }

  /** Changes breakpoints, halted or running, and resolves once the change is in force. */
  async edit<T>(change: (breakpoints: Breakpoints) => T): Promise<T> {
    const result = change(this.breakpoints);
    if (this.breakpoints.needModules && !this.hooks.seeLoads && !this.hasExplainedHooks) {
      this.hasExplainedHooks = true;
      this.output('notice', withoutHooks(this.abilities));
    }
    await this.link?.replant();
    return result;
  }

  async start(stopOnEntry: boolean): Promise<void> {
    if (this.started) return;
    this.started = true;
    this.pauseOnReconnect = stopOnEntry;
    await this.link?.control.begin(stopOnEntry ? { kind: 'entry' } : undefined);
  }

  async resume(): Promise<void> {
    this.started = true;
    this.pauseOnReconnect = false;
    await this.link?.control.resume();
  }

  async step(request: StepRequest): Promise<void> {
    this.started = true;
    await this.control().step(request);
  }

  async jump(address: number): Promise<void> {
    await this.control().jump(address);
  }

  interrupt(): void {
    this.pauseOnReconnect = true;
    this.link?.control.interrupt();
  }

  /** Leaves the game running, with no breakpoint behind. */
  detach(): Promise<void> {
    const { pause, target } = this;
    const trap = pause?.isAtTrap ? pause.cpu.registers.pc : undefined;
    return this.finish(async () => {
      try {
        if (trap !== undefined) await target.writeRegister('pc', wordsToBytes(trap + 4));
      } finally {
        await target.detach();
      }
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

  private async openLink(): Promise<void> {
    const { target, build, images, breakpoints, services, modules, hooks, output } = this;
    const onStop = (pause: Pause, threadId: number): void =>
      void this.emit('stopped', pause, threadId);
    this.link = await Link.open({
      target,
      build,
      images,
      breakpoints,
      services,
      modules,
      hooks,
      output,
      onStop,
    });
    if (this.ended.aborted) this.dropLink();
  }

  private dropLink(): void {
    this.link?.drop();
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

  private async watchLink(): Promise<void> {
    const failure = await this.target.closed;
    if (!failure || this.ended.aborted) return;
    this.pauseOnReconnect = this.link?.control.isRunningFree !== true;
    this.dropLink();
    const redial = this.abilities.reconnects ? this.redial : undefined;
    const problem = redial ? await this.reconnect(redial, failure) : failure.message;
    if (problem === undefined) return void this.watchLink();
    if (this.ended.aborted) return;
    this.ending.abort();
    this.emit('lost', problem);
  }

  /** Gives the reason where it has had to give up. */
  private async reconnect(redial: Redial, failure: Error): Promise<string | undefined> {
    this.output('warning', `${failure.message} Reconnecting…`);
    if (this.started) this.emit('continued');
    const attempt = async (): Promise<void> => {
      this.target.close();
      this.target = await redial(this.ended);
      this.ended.throwIfAborted();
      await this.target.halt();
      await this.openLink();
    };
    try {
      await retryWithBackOff(attempt, this.ended, (count) => this.emit('reconnecting', count));
    } catch (error) {
      this.target.close();
      if (error instanceof WreckedError) return error.message;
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
