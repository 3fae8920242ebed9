import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises';
import { LinkLostError, TargetError } from '../../../gdb-proxy/errors';
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import { RunningCall } from '../calls/running-call';
import type { Value } from '../expressions';
import type { Call } from '../expressions/calls/call';
import { messageOf, ResumedError, UserError } from '../game/errors';
import { type Driver, EarlyStop } from '../run/driver';
import { goalInThread } from '../stepping/stepped-call';
import { stepFromOuterFrame, type StepRequest, takeStep } from '../stepping/steps';
import type { Output, StopCause } from '../stops/reason';
import { Stop } from '../stops/stop';
import { MAIN_THREAD_ID, type ThreadTable } from '../threads/threads';

export interface RunListener {
  onStop(stop: Stop, threadId: number): void;
  /** The stop has ended, though nobody asked the game to go on. */
  onRun(): void;
  output: Output;
}

const RECOVERY_RETRY_MS = 500;
const CALL_SECONDS = 5;

/** The one queue that every command to move the game goes through. */
export class RunControl {
  /** Undefined while the game runs or is being moved. */
  stop?: Stop;
  /** The command in progress has no end of its own, so nothing may wait behind it. */
  private runsFree = false;
  private queue: Promise<unknown> = Promise.resolve();
  /** Answers each command that has yet to start. */
  private readonly waiting = new Set<() => void>();
  private shownThread = MAIN_THREAD_ID;
  /** The calls that are running or waiting to. */
  private readonly calls = new Set<AbortController>();
  ended = false;

  constructor(
    private readonly driver: Driver,
    private readonly threads: ThreadTable,
    private readonly listener: RunListener,
  ) {
    // Before `begin`, the game is held where it was found.
    this.stop = new Stop(driver.machine, { kind: 'entry' }, threads, driver.skipped);
  }

  get isRunningFree(): boolean {
    return this.runsFree && !this.driver.pauseWanted;
  }

  /** Shows the place where the game was found, or lets it run from there. */
  begin(cause?: StopCause): Promise<void> {
    return this.enqueue(cause === undefined, async () => {
      if (cause) return (await this.driver.crashInPlace()) ?? cause;
      await this.driver.judgeInPlace();
      return this.runFree();
    });
  }

  /** Like every command, it resolves as it starts; the stop that ends it goes to the listener. */
  async resume(): Promise<void> {
    if (this.runsFree) return;
    await this.enqueue(true, () => this.runFree());
  }

  async step(request: StepRequest): Promise<void> {
    if (this.runsFree) throw new ResumedError();
    if (this.stop?.cause.crash?.context) {
      throw new UserError(
        'The game has crashed, so it cannot be stepped. Continue to run its crash handler.',
      );
    }
    await this.enqueue(false, async (from) => {
      let { hiddenInlines } = from;
      // An editor can still name a thread that has ended, or one from before the OS was up.
      const thread = (await from.threads()).find(({ id }) => id === request.threadId);
      const isAnywhere =
        thread &&
        !request.byInstruction &&
        (!thread.current || ['pause', 'entry'].includes(from.cause.kind));
      const own = isAnywhere ? await from.ownFrame(thread.id) : undefined;
      if (thread && own && own.pc !== (await thread.view()).registers.pc)
        return stepFromOuterFrame(this.driver, request, own);
      if (thread && !thread.current) {
        const goal = await goalInThread(await thread.view(), this.driver.isFragile);
        await this.driver.runTo([goal]);
        if (goal.skipsFrames) return { kind: 'step' };
        hiddenInlines = 0;
      }
      return takeStep(this.driver, request, hiddenInlines);
    });
  }

  async jump(address: number): Promise<void> {
    if (!this.stop) throw new ResumedError();
    await this.enqueue(false, async () => {
      await this.driver.machine.writeRegister('pc', wordsToBytes(address));
      return { kind: 'goto' };
    });
  }

  /** Calls a function of the game, after which the stop goes on. */
  call(call: Call, signal?: AbortSignal): Promise<Value> {
    const { stop } = this;
    const cancel = new AbortController();
    const onAbort = (): void => cancel.abort('was cancelled');
    if (signal?.aborted) onAbort();
    signal?.addEventListener('abort', onAbort);
    this.calls.add(cancel);
    return new Promise((resolve, reject) => {
      this.queue = this.queue.then(async () => {
        const giveUp = (): void => cancel.abort(`had not returned after ${CALL_SECONDS} s`);
        const timer = setTimeout(giveUp, CALL_SECONDS * 1000);
        try {
          if (!stop || stop !== this.stop) throw new ResumedError();
          if (cancel.signal.aborted) throw new UserError('The call was cancelled.');
          resolve(await this.runCall(stop, call, cancel.signal, reject));
        } catch (error) {
          reject(error instanceof Error ? error : new UserError(messageOf(error)));
        } finally {
          clearTimeout(timer);
          signal?.removeEventListener('abort', onAbort);
          this.calls.delete(cancel);
        }
      });
    });
  }

  /** Undefined where there are none. Otherwise it resolves once they are unwound. */
  cancelCalls(): Promise<unknown> | undefined {
    for (const call of this.calls) call.abort('was cancelled');
    return this.calls.size > 0 ? this.queue : undefined;
  }

  interrupt(): void {
    void this.cancelCalls();
    if (!this.stop || this.waiting.size > 0) this.driver.requestPause();
  }

  /** The link is going or gone: nothing more is reported. */
  end(): void {
    this.ended = true;
    this.stop = undefined;
    this.dropWaiting();
    this.driver.abandon();
  }

  private async runCall(
    stop: Stop,
    call: Call,
    signal: AbortSignal,
    fail: (error: Error) => void,
  ): Promise<Value> {
    const { driver, listener } = this;
    let endStop: (() => void) | undefined;
    const onLost = (error: Error): void => {
      endStop?.();
      if (this.stop) listener.onRun();
      this.stop = undefined;
      fail(error);
    };
    const running = await RunningCall.prepare(driver, call, !!stop.cause.crash, {
      signal,
      onLost,
      output: listener.output,
    });
    let outcome: Value | UserError;
    try {
      outcome = await driver.aside((giveUp) => ((endStop = giveUp), running.run()));
    } catch (error) {
      const text = `The game has stopped elsewhere while ${call.name} ran. When you continue, the call ends and the game goes on.`;
      const failure =
        error instanceof Error && !(error instanceof EarlyStop) ? error : new UserError(text);
      onLost(failure);
      await this.carryOut(() => Promise.reject(error instanceof EarlyStop ? error : failure));
      throw failure;
    }
    if (!this.stop)
      await this.carryOut(() =>
        Promise.resolve({ kind: 'pause', text: `${call.name} has ended.` }),
      );
    if (outcome instanceof UserError) throw outcome;
    return outcome;
  }

  private enqueue(runsFree: boolean, command: (from: Stop) => Promise<StopCause>): Promise<void> {
    if (runsFree) this.runsFree = true;
    return new Promise((started) => {
      this.waiting.add(started);
      this.queue = this.queue.then(async () => {
        const from = this.stop;
        started();
        if (!this.waiting.delete(started) || !from) return;
        this.stop = undefined;
        this.driver.passesTrap = from.isAtTrap;
        await this.carryOut(() => command(from));
        // A turn for the stop to be reported before the next command overtakes it.
        await nextTurn();
      });
    });
  }

  private async carryOut(command: () => Promise<StopCause>): Promise<void> {
    let cause: StopCause;
    let isSurprise = true;
    try {
      cause = await command();
      isSurprise = this.driver.pauseWanted;
    } catch (error) {
      if (this.ended || error instanceof LinkLostError) return;
      cause = error instanceof EarlyStop ? error.cause : await this.recoverFrom(error);
    }
    if (isSurprise) this.dropWaiting();
    if (this.ended) return;
    const settled = this.driver.settle().catch(() => undefined);
    const stop = (this.stop = new Stop(
      this.driver.machine,
      cause,
      this.threads,
      this.driver.skipped,
    ));
    // The queue waits for this, or an editor could hear of the stop after the game had moved on.
    const [threadId] = await Promise.all([
      stop.chooseThread(this.shownThread).catch(() => MAIN_THREAD_ID),
      settled,
    ]);
    this.shownThread = threadId;
    if (this.stop === stop) this.listener.onStop(stop, threadId);
  }

  /** They are answered before the stop that cancels them is told, so that the stop has the last word. */
  private dropWaiting(): void {
    for (const answer of this.waiting) answer();
    this.waiting.clear();
    this.runsFree = false;
  }

  /** A Dolphin that is paused from its own window answers nothing for as long as that lasts. */
  private async recoverFrom(error: unknown): Promise<StopCause> {
    const text = messageOf(error);
    this.listener.output('warning', text);
    while (!this.ended) {
      try {
        await this.driver.recover();
        break;
      } catch (failure) {
        if (!(failure instanceof TargetError)) throw failure;
        await delay(RECOVERY_RETRY_MS);
      }
    }
    return { kind: 'pause', text };
  }

  private async runFree(): Promise<never> {
    for (;;) await this.driver.runTo([]);
  }
}
