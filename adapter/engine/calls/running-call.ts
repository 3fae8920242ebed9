import { MSR, wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { CoreRegisters, RegisterName } from '../../../gdb-proxy/target';
import { holds } from '../../../symbols/model';
import { baseNameOf } from '../../../symbols/sources/build-path';
import { codeName, spotAt } from '../code/spot';
import { faultReasons } from '../crashes/crash-reasons';
import type { Call } from '../expressions/calls/call';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import { EarlyStop, type Driver } from '../run/driver';
import type { StopConditions } from '../run/planter';
import type { Output, Reason, StopCause } from '../stops/reason';
import { currentThreadAddress } from '../threads/threads';
import type { Value } from '../values/value';
import { CallFrame } from './call-frame';
import { requireCallable, isInHandler } from './refusals';
import { StackRoom } from './stack-room';

/** How often the game is asked again to halt, and how long it may take before it is left to run. */
const [ASK_AGAIN_MS, HALT_MS] = [100, 2000];

export interface CallListener {
  /** Aborted with the reason as text. */
  readonly signal: AbortSignal;
  output: Output;
  /** The call cannot be unwound, so the stop is over. The game goes on from there once it returns. */
  onLost(error: UserError): void;
}

/** One call, from the stop and back to it. Interrupts are masked, so no other code runs unbidden. */
export class RunningCall {
  /** It is between the call instruction and the return. */
  private isInside = false;
  private hasPassedBreakpoint = false;
  private readonly conditions: StopConditions;

  private constructor(
    private readonly driver: Driver,
    private readonly call: Call,
    private readonly frame: CallFrame,
    private readonly room: StackRoom,
    private readonly from: {
      registers: CoreRegisters;
      thread?: number;
      locks: [number, Uint8Array | undefined][];
    },
    private readonly listener: CallListener,
  ) {
    this.conditions = this.guardedConditions();
  }

  /** Changes nothing, and rejects where the call cannot be made. */
  static async prepare(
    driver: Driver,
    call: Call,
    isCrashed: boolean,
    listener: CallListener,
  ): Promise<RunningCall> {
    const { machine } = driver;
    const { registers, os, memory, images, abilities } = machine;
    const addresses = (os.calls?.locks ?? []).flatMap((name) => images.addressOf(name) ?? []);
    const [kernel, locks] = await Promise.all([
      os.runningThread(machine),
      Promise.all(
        addresses.map(async (at): Promise<[number, Uint8Array | undefined]> => [
          at,
          await memory.read(at, 4),
        ]),
      ),
      requireCallable(driver, isCrashed),
    ]);
    // Where another thread can run first it may take the FPU, so the OS is made to hand it over.
    const mayLoseFpu = abilities.fixedInterrupts && registers.msr & MSR.interrupts;
    const off = MSR.interrupts | MSR.sleep | (mayLoseFpu ? MSR.float : 0);
    const msr = (registers.msr & ~off) | (kernel ? 0 : MSR.float);
    const frame = new CallFrame(call, registers, msr, abilities);
    const room = await StackRoom.below(machine, frame);
    return new RunningCall(
      driver,
      call,
      frame,
      room,
      { registers, thread: kernel?.running, locks },
      listener,
    );
  }

  /**
   * Gives the result, or the error of a call that was unwound. It throws `EarlyStop` where the game
   * has stopped elsewhere.
   */
  async run(): Promise<Value | UserError> {
    const { driver, frame, call, listener } = this;
    const { registers } = this.from;
    const needsWindow = driver.machine.abilities.fixedInterrupts && registers.msr & MSR.interrupts;
    const stopWatching = this.watchTime();
    try {
      await driver.machine.memory.write(frame.start, frame.bytes);
      await this.write({
        r1: frame.start,
        ...(!needsWindow && { msr: frame.msr }),
        pc: frame.code.start,
      });
      if (needsWindow) await this.runTo(frame.at.masked);
      this.isInside = true;
      const problem = await this.runTo(frame.at.restored);
      this.isInside = false;
      if (problem) await this.unwind();
      const bytes = await driver.machine.memory.read(frame.start, frame.bytes.length);
      if (needsWindow) await this.runTo(frame.at.unmasked);
      await this.restore();
      if (this.hasPassedBreakpoint)
        listener.output(
          'notice',
          'Other code ran during the call, and passed a breakpoint without stopping.',
        );
      if (!problem) return frame.resultIn(bytes ?? frame.bytes, call);
      return new UserError(
        `${call.name} ${problem}, so the call was unwound. What it had changed stays changed.`,
      );
    } finally {
      stopWatching();
      driver.pauseWanted = false;
    }
  }

  /** The user's reasons to stop, and those that no call may get past. */
  private guardedConditions(): StopConditions {
    const { driver, room } = this;
    const { machine, planter } = driver;
    const own = planter.conditions;
    const { waits = [], needThread = [] } = machine.os.calls ?? {};
    const waitAt = (name: string, text: string): Reason[] => {
      const address = machine.images.addressOf(name);
      const onHit = async (now: MachineState): Promise<StopCause | undefined> =>
        (await this.isOurs(now)) ? { kind: 'step', text } : undefined;
      return address !== undefined && driver.mayStopAt(address) ? [{ address, onHit }] : [];
    };
    const reasons = [
      ...faultReasons(machine),
      ...waits.flatMap((name) =>
        waitAt(name, `would wait in ${name} while the rest of the game stands still`),
      ),
      ...(this.from.thread ? [] : needThread).flatMap((name) =>
        waitAt(name, `needs a thread for ${name}, and the game is idle`),
      ),
    ];
    const added = reasons.filter(({ address }) => !own.addresses.includes(address));
    if (added.length >= planter.freeSlots) {
      throw new UserError(
        'The target has too few breakpoints left for a call. Remove some of yours.',
      );
    }
    return {
      get addresses() {
        return [...own.addresses, ...reasons.map(({ address }) => address)];
      },
      get watchpoints() {
        return [...own.watchpoints, ...room.watchpoints];
      },
      needModules: own.needModules,
      reasonsAt(address) {
        const ours = reasons.filter((reason) => reason.address === address);
        return ours.length > 0 ? ours : own.reasonsAt(address);
      },
      onAccess: async (access, now) =>
        (await room.hasOverflowed(access, now))
          ? { kind: 'step', text: "ran out of this thread's stack" }
          : own.onAccess(access, now),
      takeModuleCause: () => undefined,
    };
  }

  /** Gives what has gone wrong, where the call is now stopped at a place that it can be unwound from. */
  private async runTo(address: number): Promise<string | undefined> {
    const { driver, listener, frame } = this;
    for (;;) {
      try {
        await driver.under(this.conditions, () =>
          driver.runTo([{ address, isReached: () => true }]),
        );
        return undefined;
      } catch (error) {
        if (!(error instanceof EarlyStop)) throw error;
        const { cause } = error;
        const { machine } = driver;
        const { pc } = machine.registers;
        driver.pauseWanted = false;
        if (pc === address) return undefined;
        if (holds(frame.code, pc) && !cause.crash) continue;
        if (await this.isOurs(cause.crash?.context ?? machine, !!cause.crash))
          return this.describe(cause);
        if (cause.kind === 'pause' && listener.signal.aborted && (await this.isInHandler(machine)))
          continue;
        if (!cause.kind.endsWith('breakpoint')) throw error;
        this.hasPassedBreakpoint = true;
      }
    }
  }

  /** The function may have woken another thread, or let interrupts in. */
  private async isOurs(machine: MachineState, isFault = false): Promise<boolean> {
    const [, sp = 0] = machine.registers.gpr;
    if (!this.isInside || (await currentThreadAddress(machine.cpu)) !== this.from.thread)
      return false;
    if (isFault && !(machine.registers.msr & MSR.interrupts) && this.room.holdsCall(sp))
      return true;
    return !(await this.isInHandler(machine));
  }

  /** An exception clears MSR's last bit, which gives away the OS's handing over of the FPU. */
  private async isInHandler(machine: MachineState): Promise<boolean> {
    return (
      (this.frame.msr & ~machine.registers.msr & MSR.recoverable) !== 0 || isInHandler(machine)
    );
  }

  private describe({ kind, text, crash }: StopCause): string {
    const { images, registers } = crash?.context ?? this.driver.machine;
    const { row } = spotAt(images, registers.pc);
    const line = row ? ` (${baseNameOf(row.file.path)}:${row.line})` : '';
    const place = `in ${codeName(images, registers.pc)}${line}`;
    if (crash) return `crashed ${place} with ${crash.id}: ${crash.description}`;
    if (kind === 'exit') return 'would end the program';
    if (kind === 'step') return text ?? '';
    if (kind !== 'pause')
      return `met a ${kind === 'data breakpoint' ? kind : 'breakpoint'} ${place}`;
    return `${this.listener.signal.aborted ? String(this.listener.signal.reason) : 'was halted'} ${place}`;
  }

  /** Goes on as if the function had returned. */
  private async unwind(): Promise<void> {
    const { driver, frame } = this;
    const { memory, abilities, registers } = driver.machine;
    const kept = abilities.fixedInterrupts ? registers.msr & MSR.interrupts : 0;
    await Promise.all(
      this.from.locks.flatMap(([at, bytes]) => (bytes ? memory.write(at, bytes) : [])),
    );
    await this.write({ msr: frame.msr | kept, r1: frame.start, pc: frame.at.returned });
    await this.runTo(frame.at.restored);
  }

  private async restore(): Promise<void> {
    const { gpr, pc, ...others } = this.from.registers;
    const words = Object.fromEntries(gpr.map((value, number) => [`r${number}`, value]));
    // A thread that ran as the call ended may have the FPU by now.
    const { msr: now } = this.driver.machine.registers;
    await this.write({ ...words, ...others, msr: others.msr & (now | ~MSR.float), pc });
    if (!(await this.room.restore(this.driver.machine))) return;
    const text = `${this.call.name} used all of this thread's stack, and may have overwritten what lies beyond it.`;
    this.listener.output('warning', text);
  }

  private async write(registers: Partial<Record<RegisterName, number>>): Promise<void> {
    await this.driver.machine.writeRegisters(
      Object.entries(registers).map(([name, value]) => [
        name as RegisterName,
        wordsToBytes(value ?? 0),
      ]),
    );
  }

  private watchTime(): () => void {
    const { driver, listener, call } = this;
    let waited = 0;
    const ask = (): void => {
      if (this.isInside) driver.requestPause();
    };
    const timer = setInterval(() => {
      if (!listener.signal.aborted) return;
      ask();
      if ((waited += ASK_AGAIN_MS) !== HALT_MS) return;
      const reason = String(listener.signal.reason);
      listener.onLost(
        new UserError(
          `${call.name} ${reason}, and the game cannot be halted there. It runs until the call returns.`,
        ),
      );
    }, ASK_AGAIN_MS);
    listener.signal.addEventListener('abort', ask);
    return () => {
      clearInterval(timer);
      listener.signal.removeEventListener('abort', ask);
    };
  }
}
