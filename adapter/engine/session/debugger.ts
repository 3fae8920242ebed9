import { EventEmitter } from 'node:events';
import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises';
import { LinkLostError, WreckedError } from '../../../gdb-proxy/errors';
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { Abilities, Target } from '../../../gdb-proxy/target';
import { SymbolError } from '../../../symbols/errors';
import type { Build } from '../../../symbols/model';
import { Breakpoints } from '../breakpoints/breakpoints';
import type { BreakpointStatus } from '../breakpoints/spec';
import { SkippedFiles } from '../code/skipped-files';
import { ALL_CRASH_FILTERS } from '../crashes/filters';
import { compareWithBuild } from '../dumps/likeness';
import { readGame } from '../game/disc-header';
import { messageOf, ResumedError, UserError } from '../game/errors';
import type { GameState } from '../game/game-state';
import type { ImageSet } from '../game/image-set';
import type { ModuleChange, ModuleTracker } from '../modules/module-tracker';
import { PassingHazard } from '../patches/hazards';
import { type AppliedChanges, HalfPatchedError, Patcher } from '../patches/patcher';
import type { RoomSetting } from '../patches/room';
import { Profiler } from '../profile/profiler';
import { Process } from '../run/process';
import type { StepRequest } from '../stepping/steps';
import type { Output, StopCause } from '../stops/reason';
import type { Stop } from '../stops/stop';
import type { EvaluationContext } from '../values/context';
import { type Dial, RECONNECT_SECONDS, retryWithBackOff } from './dial';
import { HaltedWork } from './halted-work';
import { isAnotherBuild, readAhead } from './identity';
import { Link } from './link';
import type { RunControl } from './run-control';
import { Services } from './services';

export interface DebuggerEvents {
  stopped: [stop: Stop, threadId: number];
  /** The game runs though nobody asked, as when the link drops. */
  continued: [];
  output: Parameters<Output>;
  breakpoint: [status: BreakpointStatus];
  module: [change: ModuleChange];
  /** `attempt` is undefined once it is over, either way. */
  reconnecting: [attempt: number | undefined];
  /** The program has ended itself, and is being detached from. */
  exited: [status: number];
  /** The link is gone for good. Not sent after `detach` or `terminate`. */
  lost: [message: string];
}

/** How long leaving waits for a call to end or for guards to go. The game runs on with either. */
const UNWIND_MS = 1000;

export const exitText = (status: number): string => `The program exited with status ${status}.`;

/** One game being debugged. Add listeners, then `attach`, set breakpoints and `start`. */
export class Debugger extends EventEmitter<DebuggerEvents> {
  readonly images: ImageSet;
  readonly breakpoints: Breakpoints;
  readonly modules: ModuleTracker;
  readonly services: Services;
  private readonly process: Process;
  private readonly ending = new AbortController();
  private finishing?: Promise<void>;
  private link?: Link;
  private readonly patcher: Patcher;
  private patching: Promise<unknown> = Promise.resolve();
  private readonly halted = new HaltedWork({
    stopped: () => this.stop?.cpu,
    lookIn: () => this.link?.lookIn(),
  });
  private knownGameId?: string;
  private started = false;
  private hasExplainedHooks = false;
  private pauseOnReconnect = false;

  constructor(
    readonly build: Build,
    target: Target,
    private readonly redial?: Dial,
  ) {
    super();
    this.process = new Process(build, target, (message) => this.output('warning', message));
    ({ images: this.images, modules: this.modules } = this.process);
    const onStatus = (status: BreakpointStatus): void => void this.emit('breakpoint', status);
    this.breakpoints = new Breakpoints(this.process, this.output, onStatus);
    this.services = new Services(this.process, this.breakpoints);
    this.patcher = new Patcher(this.process, this.halted.run, () => {
      this.stop?.forgetStacks();
      this.breakpoints.onPatchesChanged();
    });
    this.ended.addEventListener('abort', () => build.rebuilds?.release());
    this.modules.onChange = (changes) => {
      for (const change of changes) this.emit('module', change);
      this.breakpoints.onModulesChanged(changes);
    };
  }

  readonly output: Output = (category, text) => void this.emit('output', category, text);

  get target(): Target {
    return this.process.target;
  }

  get skipped(): SkippedFiles {
    return this.process.skipped;
  }

  startProfile(): Profiler {
    return new Profiler(this.process);
  }

  skipFiles(globs: readonly string[]): void {
    this.process.skipped = new SkippedFiles(this.build.sources, globs);
  }

  get abilities(): Abilities {
    return this.target.abilities;
  }

  /** Undefined while the game runs. */
  get stop(): Stop | undefined {
    return this.link?.control.stop;
  }

  /** Aborted once the session is over, for whatever reason. */
  get ended(): AbortSignal {
    return this.ending.signal;
  }

  /** The game at this moment: the stop, or else a fresh look, where the target allows one. */
  game(): GameState {
    if (this.stop) return this.stop.machine;
    if (!this.link || !this.abilities.accessWhileRunning) throw new ResumedError();
    return this.process.look();
  }

  /** The game now, outside any frame. */
  globalContext(): EvaluationContext {
    return { game: this.game(), machine: this.stop?.machine };
  }

  /** Halts the game and finds its modules. It stays halted until `start`; on failure it is left running. */
  async attach({
    showsOutput = false,
    crashFilters = ALL_CRASH_FILTERS,
    patchRoom = undefined as RoomSetting,
    conditionsInGame = true,
  } = {}): Promise<void> {
    try {
      this.process.guards.isAllowed = conditionsInGame;
      const canPatch = patchRoom !== 0 && !this.abilities.dump;
      await Promise.all([this.findGame(), canPatch && this.build.rebuilds?.follow()]);
      if (canPatch && this.stop) await this.patcher.begin(patchRoom, this.stop.cpu);
      if (showsOutput) this.services.showOutput(this.output);
      this.services.watchExit();
      await this.stopOnCrashes(crashFilters);
    } catch (error) {
      await this.detach().catch(() => undefined);
      throw error;
    }
  }

  private async findGame(): Promise<void> {
    const { build, target } = this;
    await Promise.all([target.halt(), nextTurn().then(() => readAhead(build.main))]);
    const [anotherBuild, game] = await Promise.all([
      !this.abilities.dump && isAnotherBuild(build.main, target),
      readGame(target),
      this.openLink(),
    ]);
    this.knownGameId = game.id;
    if (anotherBuild) {
      const advice = 'Lines and values will be wrong. Rebuild, and boot that same build.';
      this.output(
        'warning',
        `The game in memory is another build than ${build.main.path}. ${advice}`,
      );
    }
    const difference =
      this.abilities.dump && (await compareWithBuild(this.game(), build.main.path));
    if (difference) this.output('warning', difference);
    void this.watchLink();
  }

  /** A game that was not booted from a disc may write its own, some time after the attach. */
  async gameId(): Promise<string | undefined> {
    // While it is out of reach, as on a running Wii, it simply stays unknown.
    const read = async (): Promise<string | undefined> => (await readGame(this.target)).id;
    return (this.knownGameId ??= await read().catch(() => undefined));
  }

  stopOnCrashes(filterIds: readonly string[]): Promise<void> {
    return this.edit(() => this.services.stopOnCrashes(filterIds));
  }

  /** Changes breakpoints, halted or running, and resolves once the change is in force. */
  async edit<T>(change: (breakpoints: Breakpoints) => T): Promise<T> {
    const result = change(this.breakpoints);
    if (this.breakpoints.needModules && !this.hasExplainedHooks && !this.abilities.dump) {
      this.hasExplainedHooks = true;
      for (const { whyLate } of this.modules.loaders) if (whyLate) this.output('notice', whyLate);
    }
    await this.link?.replant();
    return result;
  }

  /** Puts the objects that have been compiled again into the game, stopped or running. */
  applyChanges(): Promise<AppliedChanges> {
    return this.patch(() => this.patcher.apply());
  }

  revertChanges(): Promise<void> {
    return this.patch(() => this.patcher.revert());
  }

  private patch<T>(work: () => Promise<T>): Promise<T> {
    this.requireLive();
    const done = this.patching.then(work).catch((error: unknown) => {
      if (!(error instanceof SymbolError || error instanceof UserError)) throw error;
      if (error instanceof HalfPatchedError) throw error;
      const remedy = error instanceof PassingHazard ? '' : ' Restart to run the new build.';
      throw new UserError(`Nothing was changed. ${error.message}${remedy}`);
    });
    this.patching = done.catch(() => undefined);
    return done;
  }

  async start(stopOnEntry: boolean): Promise<void> {
    if (this.started) return;
    this.started = true;
    this.pauseOnReconnect = stopOnEntry;
    await this.link?.control.begin(
      stopOnEntry || this.abilities.dump ? { kind: 'entry' } : undefined,
    );
  }

  async resume(): Promise<void> {
    this.requireLive();
    if (!this.started) return this.start(false);
    this.pauseOnReconnect = false;
    await this.link?.control.resume();
  }

  async step(request: StepRequest): Promise<void> {
    this.started = true;
    await this.control.step(request);
  }

  interrupt(): void {
    this.pauseOnReconnect = true;
    this.link?.control.interrupt();
  }

  /** Leaves the game running, with no breakpoint behind. */
  detach(): Promise<void> {
    const { stop, target } = this;
    const trap = stop?.isAtTrap && !this.abilities.dump ? stop.cpu.registers.pc : undefined;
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

  private requireLive(): void {
    if (this.abilities.dump) throw new UserError(this.abilities.whyLimited);
  }

  /** Throws while the link is down, and for a dump. */
  get control(): RunControl {
    this.requireLive();
    if (!this.link) throw new ResumedError();
    return this.link.control;
  }

  private async openLink(): Promise<void> {
    const { process, breakpoints, services, output } = this;
    this.link = await Link.open({
      process,
      conditions: breakpoints,
      beforeMove: async (machine) => {
        await this.halted.serve(machine);
        await this.patcher.follow(machine);
        await Promise.all([
          breakpoints.data.rememberValues(machine.memory),
          services.coverModules(machine),
        ]);
      },
      output,
      onStop: (stop, threadId) => this.onStop(stop, threadId),
      onRun: () => this.emit('continued'),
    });
    if (this.ended.aborted) this.dropLink();
  }

  private onStop(stop: Stop, threadId: number): void {
    void this.halted.serve(stop.cpu);
    const { exitStatus } = stop.cause;
    if (exitStatus === undefined) return void this.emit('stopped', stop, threadId);
    this.output('notice', exitText(exitStatus));
    // What runs next is a loader or a menu, which the symbols do not describe.
    this.detach().catch(() => undefined);
    this.emit('exited', exitStatus);
  }

  private dropLink(): void {
    this.link?.control.end();
    this.link = undefined;
  }

  private finish(leave: () => Promise<void> | void): Promise<void> {
    if (!this.ended.aborted) this.finishing = this.leaveBy(leave);
    return this.finishing ?? Promise.resolve();
  }

  private async leaveBy(leave: () => Promise<void> | void): Promise<void> {
    this.ending.abort();
    await this.halted.done;
    const { guards } = this.process;
    guards.isAllowed = false;
    const unwinding = guards.arePlaced ? this.link?.replant() : this.link?.control.cancelCalls();
    if (unwinding) await Promise.race([unwinding, delay(UNWIND_MS, undefined, { ref: false })]);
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
  private async reconnect(redial: Dial, failure: Error): Promise<string | undefined> {
    this.output('warning', `${failure.message} Reconnecting…`);
    if (this.started) this.emit('continued');
    const attempt = async (): Promise<void> => {
      this.target.close();
      this.process.target = await redial({ signal: this.ended, waitFor: 0 });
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
    const cause: StopCause = { kind: 'pause', text: 'Reconnected; the game ran on meanwhile.' };
    if (this.started) await this.link?.control.begin(this.pauseOnReconnect ? cause : undefined);
    return undefined;
  }
}
