import { setTimeout as delay } from 'node:timers/promises';
import type { Build } from '../../symbols/model';
import type { LaunchConfig } from '../config/launch-config';
import { UserError } from '../engine/game/errors';
import { Debugger } from '../engine/session/debugger';
import { settleOrLeave } from '../engine/session/identity';
import { MAIN_THREAD_ID } from '../engine/threads/threads';
import type { LaunchedDolphin } from '../launch/launch-dolphin';
import {
  checkDisc,
  type Connection,
  connectTo,
  loadAndConnect,
  loadBuild,
  withDisc,
} from './connecting';
import type { DapContext } from './context';
import { consoleOf } from './output';

/** Launch keys given on the command line, which the editor's own override. */
export type LaunchDefaults = Readonly<Record<string, unknown>>;

interface Run {
  readonly config: LaunchConfig;
  readonly address: string;
  readonly debug: Debugger;
  readonly dolphin?: LaunchedDolphin;
}

/** How long Dolphin gets to exit, and so to tell why, after its socket has closed. */
const EXIT_WAIT_MS = 2000;

/** One run of the game at a time, from attach or launch to its end. */
export class Lifecycle {
  private run?: Run;
  private beginning?: { cancel: AbortController; done: Promise<unknown> };
  private ending?: Promise<void>;
  private readonly listeners: ((debug: Debugger) => void)[] = [];

  constructor(
    private readonly context: DapContext,
    readonly defaults: LaunchDefaults,
  ) {}

  get debugger(): Debugger {
    return this.current.debug;
  }

  get current(): Run {
    if (!this.run) throw new UserError('No game is attached. Start debugging first.');
    return this.run;
  }

  /** Defined during an attach, launch or restart, and resolves when that is over, either way. */
  get starting(): Promise<unknown> | undefined {
    return this.beginning?.done;
  }

  onDebugger(listener: (debug: Debugger) => void): void {
    this.listeners.push(listener);
  }

  async begin(config: LaunchConfig): Promise<void> {
    if (this.run ?? this.beginning)
      throw new UserError('This session already has a game. Start another session.');
    await this.start(async (signal) =>
      this.open(config, ...(await loadAndConnect(config, this.context, signal)), signal),
    );
  }

  /** Boots the game afresh, from files that may have been rebuilt, with the same breakpoints. */
  async restart(config: LaunchConfig): Promise<void> {
    const { debug, dolphin } = this.current;
    await this.start(async (signal) => {
      // A build that cannot be read leaves the old run as it is.
      const build = await loadBuild(config, this.context);
      const booted = await withDisc(config, build);
      signal.throwIfAborted();
      if (debug.stop)
        this.context.sendEvent('continued', {
          threadId: MAIN_THREAD_ID,
          allThreadsContinued: true,
        });
      try {
        await debug.close();
        await dolphin?.stop();
        const connection = await connectTo(booted, this.context, signal);
        await this.open(config, build, connection, signal, debug);
      } catch (error) {
        this.context.sendEvent('terminated');
        throw error;
      }
      await this.debugger.start(config.stopOnEntry);
    });
  }

  cancel(): void {
    this.beginning?.cancel.abort();
  }

  /** By default a Dolphin of ours is ended, and a game that was attached to runs on. */
  end({ terminate }: { terminate?: boolean }): Promise<void> {
    this.cancel();
    return (this.ending ??= this.leave(terminate));
  }

  private async leave(terminate: boolean | undefined): Promise<void> {
    await this.starting;
    const { debug, dolphin } = this.run ?? {};
    await (dolphin ? debug?.close() : terminate ? debug?.terminate() : debug?.detach());
    await dolphin?.stop();
  }

  private async start(open: (signal: AbortSignal) => Promise<void>): Promise<void> {
    if (this.ending) throw new UserError('This session has ended. Start another.');
    const cancel = new AbortController();
    const opened = open(cancel.signal).finally(() => (this.beginning = undefined));
    this.beginning = { cancel, done: opened.catch(() => undefined) };
    try {
      await opened;
    } catch (error) {
      cancel.signal.throwIfAborted();
      throw error;
    }
  }

  private async open(
    config: LaunchConfig,
    build: Build,
    { target, address, redial, dolphin, disc }: Connection,
    signal: AbortSignal,
    earlier?: Debugger,
  ): Promise<void> {
    const output = consoleOf(this.context);
    const settled = await settleOrLeave(build, target, signal).catch(async (error: unknown) => {
      await dolphin?.stop();
      throw error;
    });
    const debug = new Debugger(settled, target, redial);
    debug.skipFiles(config.skipFiles);
    const run = { config, address, debug, dolphin };
    debug.on('output', output);
    debug.on('lost', (message) => void this.onLost(run, message));
    debug.on('exited', (exitCode) => void this.onExit(exitCode));
    for (const listener of this.listeners) listener(debug);

    // A game that never halts would keep the attach waiting for good.
    const giveUp = (): void => void debug.detach().catch(() => undefined);
    signal.addEventListener('abort', giveUp);
    try {
      signal.throwIfAborted();
      await debug.attach({
        showsOutput: config.gameOutput,
        patchRoom: config.patchRoom,
        conditionsInGame: config.conditionsInGame,
        crashFilters: earlier?.services.crashFilters,
      });
      if (disc) await checkDisc(disc, debug);
      if (earlier) debug.breakpoints.inherit(earlier.breakpoints);
      signal.throwIfAborted();
      this.run = run;
    } catch (error) {
      await debug.detach().catch(() => undefined);
      await dolphin?.stop();
      throw error;
    } finally {
      signal.removeEventListener('abort', giveUp);
    }
  }

  private async onExit(exitCode: number): Promise<void> {
    await this.end({}).catch(() => undefined);
    this.context.sendEvent('exited', { exitCode });
    this.context.sendEvent('terminated');
  }

  private async onLost({ dolphin }: Run, message: string): Promise<void> {
    const exit = await Promise.race([
      dolphin?.exited,
      delay(EXIT_WAIT_MS, undefined, { ref: false }),
    ]);
    const problem = exit ? exit.failure : message;
    if (problem)
      this.context.sendEvent('output', { category: 'important', output: `${problem}\n` });
    if (exit) this.context.sendEvent('exited', { exitCode: exit.code ?? 1 });
    await dolphin?.stop();
    this.context.sendEvent('terminated');
  }
}
