import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { inBackground } from '../../../gdb-proxy/rsp/deferred';
import type { CoreRegisters, Target, TargetStop } from '../../../gdb-proxy/target';
import type { Image } from '../../../symbols/image';
import { DroppedRegisters } from '../code/dropped-registers';
import { SkippedFiles } from '../code/skipped-files';
import { causeOfStrayCall } from '../crashes/stray';
import { causeAtInstruction, passTrap } from '../crashes/traps';
import { causeInDump } from '../dumps/past-crash';
import { CpuState } from '../game/cpu-state';
import { ResumedError, UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import { MemoryCache } from '../game/memory-cache';
import { isBlind, isInVector } from '../game/vectors';
import { Guards, isRoutine } from '../guards/guards';
import type { StopCause } from '../stops/reason';
import { mendCopiedTrap } from './copied-trap';
import { explainForeignStop, isAtCompiledTrap, judge } from './judge';
import { Planter, type StopConditions } from './planter';
import { Prefetcher } from './prefetch';
import type { Process } from './process';

/** Somewhere a step wants to get to. Any thread or recursion can pass the address. */
export interface Goal {
  readonly address: number;
  isReached(machine: MachineState): boolean | Promise<boolean>;
}

/** Thrown through whatever was moving the game when something else stops it. */
export class EarlyStop extends Error {
  constructor(override readonly cause: StopCause) {
    super(cause.kind);
  }
}

export interface DriverParts {
  readonly process: Process;
  readonly conditions: StopConditions;
  /** The last chance to look at a stop. */
  beforeMove?(machine: MachineState): Promise<unknown>;
}

type DroppedAt = (registers: CoreRegisters) => DroppedRegisters | undefined;

const MAX_BLIND_PAUSES = 8;

/** The one resume loop. It moves the game, and goes on past every stop that nobody wants. */
export class Driver {
  pauseWanted = false;
  /** The user has seen the trap at PC, so the next move counts it as executed. */
  passesTrap = false;
  private goals: readonly { goal: Goal; image?: Image }[] = [];
  isMoving = false;
  /** The game has not run since `machine` was taken. */
  private isWhereItStopped = true;
  private abandoned = false;
  private blindPauses = 0;
  private editedWhileMoving = false;
  private plantWaiters: (() => void)[] = [];
  /** The latest stop. */
  machine!: CpuState;
  private dropped?: DroppedRegisters;
  private readonly target: Target;
  private readonly guards: Guards;
  readonly planter: Planter;
  private readonly prefetcher: Prefetcher;

  private constructor(private readonly parts: DriverParts) {
    ({ target: this.target, guards: this.guards } = parts.process);
    this.planter = new Planter(parts.process, parts.conditions);
    this.prefetcher = new Prefetcher(parts.process);
  }

  /** The target must be halted. */
  static async takeOver(parts: DriverParts): Promise<Driver> {
    const driver = new Driver(parts);
    const memory = new MemoryCache(driver.target);
    // Threads and modules are both linked lists, and walked side by side they share round trips.
    void inBackground(parts.process.os.threads(memory, []));
    await driver.capture(memory, true);
    return driver;
  }

  get skipped(): SkippedFiles {
    return this.parts.process.skipped;
  }

  mayStopAt(address: number): boolean {
    return this.parts.process.refusalAt(address) === undefined;
  }

  requireStopAt(address: number, upshot = 'The step cannot go on from here.'): void {
    const refusal = this.parts.process.refusalAt(address);
    if (refusal) throw new UserError(`${upshot} ${refusal}`);
  }

  /** Whether stopping there could kill the game, so that a step has to go on past it. */
  readonly isFragile = (address: number): boolean =>
    this.parts.process.fragileCode.refusalAt(address) !== undefined;

  /** Runs until one of the goals is reached; with none, until `EarlyStop` is thrown. */
  async runTo(goals: readonly Goal[]): Promise<Goal> {
    for (const { address } of goals) this.requireStopAt(address);
    this.goals = goals.map((goal) => ({ goal, image: this.parts.process.images.at(goal.address) }));
    try {
      for (;;) {
        await this.move('resume');
        if (goals.length === 0) await this.offerGuards();
        for (const goal of this.liveGoals()) {
          if (goal.address === this.machine.registers.pc && (await goal.isReached(this.machine)))
            return goal;
        }
      }
    } catch (error) {
      if (error instanceof EarlyStop) await this.guards.lift(this.machine);
      throw error;
    } finally {
      this.goals = [];
      this.guards.reset();
    }
  }

  async stepInstruction(): Promise<void> {
    const { pc, gpr } = this.machine.registers;
    const wasInVector = isInVector(pc);
    await this.move('step');
    if (wasInVector || !isInVector(this.machine.registers.pc)) return;
    // The instruction faulted, and no filter wants that. The handler may return to it or past it.
    const isReached = (machine: MachineState): boolean => machine.registers.gpr[1] === gpr[1];
    await this.runTo([pc, pc + 4].map((address) => ({ address, isReached })));
  }

  /** A dump may be of a crash, and a stub that stops at any program exception may have been waiting at one. */
  async crashInPlace(): Promise<StopCause | undefined> {
    if (this.machine.abilities.dump) return causeInDump(this.machine, this.parts.process.warn);
    if (!this.machine.abilities.breakpointsPatchMemory) return undefined;
    return (await this.target.halt()).interrupted ? undefined : causeAtInstruction(this.machine);
  }

  /** Gives the reasons at the place where the game was found their turn. */
  async judgeInPlace(): Promise<void> {
    const cause = await judge(this.machine, undefined, [], this.parts.conditions);
    if (cause) throw new EarlyStop(cause);
  }

  /**
   * Runs `work`, which moves the game and then puts it back, without ending the stop. The stop does
   * end if `work` throws, or has called `giveUp`.
   */
  async aside<T>(work: (giveUp: () => void) => Promise<T>): Promise<T> {
    const { machine: shown, dropped, target } = this;
    const giveBack = shown.lend();
    let isOver = false;
    const giveUp = (): void => {
      isOver = true;
      shown.expire();
      giveBack();
    };
    this.machine = new CpuState(
      target,
      this.parts.process,
      new MemoryCache(target),
      shown.registers,
    );
    try {
      const result = await work(giveUp);
      if (isOver) return result;
      this.machine.expire();
      shown.registers = { ...shown.registers, msr: this.machine.registers.msr };
      [this.machine, this.dropped] = [shown, dropped];
      giveBack();
      return result;
    } catch (error) {
      giveUp();
      throw error;
    }
  }

  /** Moves the game with other reasons to stop than the user's. */
  async under<T>(conditions: StopConditions, move: () => Promise<T>): Promise<T> {
    this.planter.conditions = conditions;
    try {
      return await move();
    } finally {
      this.planter.conditions = this.parts.conditions;
    }
  }

  requestPause(): void {
    this.pauseWanted = true;
    this.lookIn();
  }

  /** The latest stop is about to be shown to the user. */
  async settle(): Promise<void> {
    this.pauseWanted = false;
    this.blindPauses = 0;
    this.prefetcher.onShown(this.machine);
    this.releaseWaiters();
    if (!this.planter.isThorough) await this.planter.syncModules(true);
  }

  /** After a failure, which may have come in mid-move: gets a true stop to show. */
  async recover(): Promise<void> {
    const { target } = this;
    const [from, previous] = [this.machine.registers, this.dropped];
    this.machine.expire();
    const stop = await this.leaveGuards(await target.halt());
    const { isWhereItStopped } = this;
    const droppedAt = (to: CoreRegisters): DroppedRegisters | undefined => {
      if (isWhereItStopped) return previous;
      const mayDrop = target.abilities.dropsDeadRegisters && !stop.access;
      return mayDrop ? new DroppedRegisters(to, { from, previous, by: new Set() }) : undefined;
    };
    await this.capture(new MemoryCache(target), true, droppedAt);
  }

  abandon(): void {
    this.abandoned = true;
    this.machine.expire();
    this.releaseWaiters();
  }

  /** Halts the game for the reasons to be asked; it goes on unless one of them objects. */
  lookIn(): void {
    this.guards.outdate();
    // The move in progress gets the same stop, or the same failure.
    if (this.isMoving && !this.abandoned) this.target.halt().catch(() => undefined);
  }

  /** Resolves once changed breakpoints are in force. Between moves, the next one plants them. */
  async replant(): Promise<void> {
    const { arePlaced } = this.guards;
    this.guards.outdate();
    if (!this.isMoving && !arePlaced) return;
    this.editedWhileMoving = true;
    if (this.target.abilities.accessWhileRunning && !arePlaced)
      return this.planter.plant(this.goalAddresses);
    this.lookIn();
    await new Promise<void>((resolve) => this.plantWaiters.push(resolve));
  }

  /** One resume or one instruction, wherever that leads. */
  async move(motion: 'resume' | 'step'): Promise<void> {
    const { target, passesTrap } = this;
    this.passesTrap = false;
    if (passesTrap && (await passTrap(this.machine))) return this.judgeInPlace();
    do {
      if (this.guards.mustGo) await this.guards.lift(this.machine);
      await this.parts.beforeMove?.(this.machine);
    } while (this.guards.mustGo);
    if (this.abandoned) throw new ResumedError();
    if (this.pauseWanted) {
      // A pause in a vector or a context switch would show nothing of the game, so it tries again.
      const triesAgain = isBlind(this.machine) && this.blindPauses++ < MAX_BLIND_PAUSES;
      if (!triesAgain)
        throw new EarlyStop((await causeOfStrayCall(this.machine)) ?? { kind: 'pause' });
    }

    const from = this.machine.registers;
    this.machine.expire();
    this.editedWhileMoving = false;
    this.isMoving = true;
    this.isWhereItStopped = false;
    const moved = Promise.all([this.planter.plant(this.goalAddresses), target[motion]()]);
    if (this.pauseWanted) this.lookIn();
    this.releaseWaiters();
    const [, reached] = await moved.finally(() => (this.isMoving = false));
    if (this.abandoned) throw new ResumedError();
    const stop =
      this.guards.arePlaced && !this.isRoutine(reached) ? await this.leaveGuards(reached) : reached;

    const memory = new MemoryCache(target);
    const goals = this.goalAddresses;
    const atGoal = stop.pc === undefined ? goals.length > 0 : goals.includes(stop.pc);
    const likelyShown = atGoal || motion === 'step' || this.pauseWanted;
    if (likelyShown)
      this.prefetcher.fetch(memory, stop.pc ?? goals[0] ?? from.pc, stop.sp ?? from.gpr[1]);
    else this.prefetcher.fetchAgain(memory, this.machine, stop.pc);
    const droppedAt = this.describeMove(motion, stop);
    const thorough = likelyShown || this.planter.mayHaveStaleModules(stop);
    await this.capture(memory, thorough, droppedAt);
    await this.judgeStop(stop, motion === 'step' && (await this.hasAdvancedFrom(from.pc)));
  }

  /** A free run has stopped for nothing. A guard's own reads would trip a watchpoint. */
  private async offerGuards(): Promise<void> {
    const { machine, planter } = this;
    const { pc } = machine.registers;
    if (planter.hooksAt(pc).length > 0 || planter.conditions.watchpoints.length > 0)
      this.guards.outdate();
    else await this.guards.onPass(machine, planter.conditions.reasonsAt(pc), planter.planted);
  }

  private isRoutine({ pc = -1, interrupted, access }: TargetStop): boolean {
    const { planter } = this;
    const isOnlyReason = !interrupted && !access && planter.hooksAt(pc).length === 0;
    return isOnlyReason && isRoutine(planter.conditions.reasonsAt(pc));
  }

  /** The stop as it would have been without guards. */
  private async leaveGuards(stop: TargetStop): Promise<TargetStop> {
    const { target, guards } = this;
    if (!guards.arePlaced) return stop;
    const memory = new MemoryCache(target);
    const machine = new CpuState(target, this.parts.process, memory, await target.readRegisters());
    await guards.lift(machine);
    this.editedWhileMoving = true;
    return { ...stop, pc: machine.registers.pc, sp: machine.registers.gpr[1] };
  }

  private async capture(
    memory: MemoryCache,
    thorough: boolean,
    droppedAt?: DroppedAt,
  ): Promise<void> {
    const { target, planter, parts } = this;
    const [registers] = await Promise.all([target.readRegisters(), planter.syncModules(thorough)]);
    this.dropped = droppedAt?.(registers);
    this.machine = new CpuState(target, parts.process, memory, registers, this.dropped);
    this.isWhereItStopped = true;
  }

  /** Call it while `machine` is still the stop that the move began at. */
  private describeMove(motion: 'resume' | 'step', stop: TargetStop): DroppedAt | undefined {
    // A watchpoint stops at a load or store, where the JIT keeps every register.
    if (!this.machine.abilities.dropsDeadRegisters || stop.access) return undefined;
    const [from, previous] = [this.machine.registers, this.dropped];
    const isForeseen = !this.editedWhileMoving && !stop.interrupted;
    const breakpoints = isForeseen ? this.planter.planted : new Set<number>();
    return (to) =>
      new DroppedRegisters(to, { from, previous, by: motion === 'step' ? motion : breakpoints });
  }

  /** Only a branch to itself ends where it began; anything else that does has faulted there. */
  private async hasAdvancedFrom(pc: number): Promise<boolean> {
    if (this.machine.registers.pc !== pc) return true;
    return decodeBranch((await this.machine.memory.readWord(pc)) ?? 0, pc) !== undefined;
  }

  private async judgeStop(stop: TargetStop, stepped: boolean): Promise<void> {
    const { planter } = this;
    const { pc } = this.machine.registers;
    const hooks = planter.hooksAt(pc);
    const isGoal = this.goals.some(({ goal }) => goal.address === pc);
    const expected = stepped || stop.interrupted || stop.access !== undefined || isGoal;
    // A breakpoint that was just removed may have been hit first.
    const ours = this.editedWhileMoving || hooks.length > 0 || planter.planted.has(pc);

    const cause = await judge(
      this.machine,
      await planter.passOn(stop.access),
      hooks,
      planter.conditions,
    );
    if (cause) throw new EarlyStop(cause);
    // Where the stub reports a trap in place, one under a breakpoint would be resumed for ever.
    const trapped =
      !expected && this.machine.abilities.breakpointsPatchMemory && isAtCompiledTrap(this.machine);
    if (!trapped && (expected || ours)) return;
    if (await mendCopiedTrap(this.machine, planter.everPatched)) return;
    throw new EarlyStop(await explainForeignStop(this.machine));
  }

  /** A goal goes with its module: whatever is loaded there next is other code. */
  private liveGoals(): Goal[] {
    const { images } = this.parts.process;
    return this.goals.flatMap(({ goal, image }) =>
      images.at(goal.address) === image ? [goal] : [],
    );
  }

  private get goalAddresses(): number[] {
    return this.liveGoals().map(({ address }) => address);
  }

  private releaseWaiters(): void {
    for (const release of this.plantWaiters.splice(0)) release();
  }
}
