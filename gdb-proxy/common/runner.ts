import { type Access, accessOf } from '../ppc/access';
import { kindOf, VECTOR } from '../ppc/instruction';
import { type Deferred, deferred } from '../rsp/deferred';
import type { TargetStop } from '../target';
import { NO_POINTS, type Points, type Stub, withBreakpoints } from './stub';
import { isWatched, mergeWatchpoints } from './watch-ranges';

/**
 * Gets the game from one stop to the next. That may take several moves of the stub's: stepping
 * off, completing a watched access, passing over a stop that nobody asked for.
 */
export class Runner {
  private wanted = NO_POINTS;
  private haltRequested = false;
  private move: 'none' | 'step' | 'run' = 'none';
  /** Every set of points that the stub has held since the last move began. */
  private held: Points[] = [];
  /** Where a step over a system call comes back. */
  private returnAddresses: number[] = [];
  private editApplied: Deferred<void> | undefined;

  constructor(private readonly stub: Stub) {}

  get points(): Points {
    return this.wanted;
  }

  async setPoints(points: Points, running: boolean): Promise<void> {
    this.wanted = points;
    if (!running) return;
    if (this.move !== 'run') return (this.editApplied ??= deferred()).promise;
    this.held.push(points);
    await this.stub.update?.(withBreakpoints(points, this.returnAddresses));
  }

  requestHalt(): void {
    if (this.haltRequested) return;
    this.haltRequested = true;
    if (this.move !== 'none') this.stub.interrupt();
  }

  resume(): Promise<TargetStop> {
    return this.finishing(this.runToStop());
  }

  step(): Promise<TargetStop> {
    return this.finishing(this.stepOverSystemCall());
  }

  private async finishing(work: Promise<TargetStop>): Promise<TargetStop> {
    try {
      return await work;
    } finally {
      this.move = 'none';
      this.haltRequested = false;
      this.returnAddresses = [];
      this.announceEdit();
    }
  }

  private async runToStop(): Promise<TargetStop> {
    let stepFirst = await this.stub.needsStepOff(this.wanted);
    for (;;) {
      // Dolphin does not check the first instruction after `c` against watchpoints.
      while (stepFirst || (await this.wouldTrip([this.wanted]))) {
        const stop = await this.stepOnce();
        if (stop.access || this.isAtBreakpoint(stop)) return stop;
        if (this.haltRequested) return { ...stop, interrupted: true };
        stepFirst = false;
      }

      const stop = await this.runFreely();
      if (this.isAtBreakpoint(stop)) return { ...stop, interrupted: false };
      if (stop.access) return stop;
      // A watchpoint stops the game half-way through the instruction, so that is finished first.
      if (!(await this.wouldTrip(this.held))) {
        const liftedTooLate = this.held.some(({ breakpoints }) => breakpoints.has(stop.pc ?? -1));
        if (this.haltRequested || !liftedTooLate) return stop;
      }
      stepFirst = true;
    }
  }

  private async stepOverSystemCall(): Promise<TargetStop> {
    const [{ pc }, word] = await Promise.all([this.stub.registers.core(), this.stub.instruction()]);
    const stop = await this.stepOnce();
    const inHandler = kindOf(word) === 'sc' && stop.pc === VECTOR.syscall;
    if (!inHandler || this.haltRequested || this.isAtBreakpoint(stop)) return stop;
    this.returnAddresses = [pc + 4];
    return this.runToStop();
  }

  private async stepOnce(): Promise<TargetStop> {
    const access = await this.nextAccess([this.wanted]);
    const before = access && (await this.stub.registers.core());
    const stop = await this.moving('step', this.stub.step(this.wanted));
    if (!access || !before || !isWatched(access, this.wanted.watchpoints)) return stop;
    const completed = stop.pc === before.pc + 4;
    return completed ? { ...stop, access: { ...access, pc: before.pc } } : stop;
  }

  private runFreely(): Promise<TargetStop> {
    this.held = [this.wanted];
    const running = this.stub.run(withBreakpoints(this.wanted, this.returnAddresses));
    this.announceEdit();
    return this.moving('run', running);
  }

  private async moving(move: 'step' | 'run', stopping: Promise<TargetStop>): Promise<TargetStop> {
    this.move = move;
    if (this.haltRequested) this.stub.interrupt();
    const stop = await stopping;
    this.move = 'none';
    return stop;
  }

  private announceEdit(): void {
    this.editApplied?.resolve();
    this.editApplied = undefined;
  }

  private isAtBreakpoint({ pc = -1 }: TargetStop): boolean {
    return this.wanted.breakpoints.has(pc) || this.returnAddresses.includes(pc);
  }

  /** Whether the instruction at PC touches a range that the stub watches for any of these. */
  private async wouldTrip(sets: Points[]): Promise<boolean> {
    const access = await this.nextAccess(sets);
    return !!access && sets.some((set) => isWatched(access, mergeWatchpoints(set.watchpoints)));
  }

  private async nextAccess(sets: Points[]): Promise<Access | undefined> {
    if (sets.every(({ watchpoints }) => watchpoints.length === 0)) return undefined;
    const [{ gpr }, word] = await Promise.all([
      this.stub.registers.core(),
      this.stub.instruction(),
    ]);
    return accessOf(word, gpr);
  }
}
