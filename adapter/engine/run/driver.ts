import { inBackground } from '../../../gdb-proxy/rsp/deferred';
import type { CoreRegisters, Stop, Target } from '../../../gdb-proxy/target';
import type { Image } from '../../../symbols/image';
import type { Build } from '../../../symbols/model';
import { decodeBranch } from '../../ppc/branch';
import { Arrival } from '../arrival';
import type { Breakpoints } from '../breakpoints/breakpoints';
import { CpuHalt } from '../cpu-halt';
import { causeOfStrayCall } from '../crashes/stray';
import { causeAtInstruction, passTrap } from '../crashes/traps';
import { ResumedError, UserError } from '../errors';
import type { ImageSet } from '../image-set';
import type { Halt } from '../machine';
import { MemoryCache } from '../memory-cache';
import type { StopCause } from '../reason';
import type { Services } from '../services';
import { readThreadList } from '../threads/thread-list';
import { explainForeignStop, isAtCompiledTrap, judge } from './judge';
import type { Lookout } from './lookout';
import { Prefetcher } from './prefetch';

/** Somewhere a step wants to get to. Any thread or recursion can pass the address. */
export interface Goal {
  readonly address: number;
  isReached(halt: Halt): boolean | Promise<boolean>;
}

/** Thrown through whatever was moving the game when something else stops it. */
export class Stopped extends Error {
  constructor(override readonly cause: StopCause) {
    super(cause.kind);
  }
}

export interface DriverParts {
  readonly target: Target;
  readonly build: Build;
  readonly images: ImageSet;
  readonly breakpoints: Breakpoints;
  readonly services: Services;
  readonly lookout: Lookout;
}

type ArrivalAt = (registers: CoreRegisters) => Arrival | undefined;

const VECTORS_END = 0x3000;
const MAX_PAUSES_IN_VECTORS = 8;

function isInVector({ registers }: Halt): boolean {
  return registers.pc < VECTORS_END;
}

/** The one resume loop. It moves the game, and goes on past every stop that nobody wants. */
export class Driver {
  pauseWanted = false;
  /** The user has seen the trap at PC, so the next move counts it as executed. */
  passesTrap = false;
  private goals: readonly { goal: Goal; image?: Image }[] = [];
  private moving = false;
  /** The game has not run since `halt` was taken. */
  private isWhereItStopped = true;
  private abandoned = false;
  private pausesInVectors = 0;
  private editedWhileMoving = false;
  private plantWaiters: (() => void)[] = [];
  private readonly prefetcher = new Prefetcher();

  private constructor(
    private readonly parts: DriverParts,
    /** The latest stop. */
    public halt: CpuHalt,
  ) {}

  /** The target must be halted. */
  static async takeOver(parts: DriverParts): Promise<Driver> {
    const memory = new MemoryCache(parts.target);
    // Threads and modules are both linked lists, and walked side by side they share round trips.
    void inBackground(readThreadList(memory, []));
    return new Driver(parts, await capture(parts, memory, true));
  }

  get isMoving(): boolean {
    return this.moving;
  }

  get freeSlots(): number {
    return this.parts.lookout.freeSlots;
  }

  mayStopAt(address: number): boolean {
    return this.parts.breakpoints.refusalAt(address) === undefined;
  }

  /** Whether stopping there could kill the game, so that a step has to go on past it. */
  readonly isFragile = (address: number): boolean =>
    this.parts.breakpoints.fragileCode.refusalAt(address) !== undefined;

  /** Runs until one of the goals is reached; with none, until `Stopped` is thrown. */
  async runTo(goals: readonly Goal[]): Promise<Goal> {
    const refusal = goals
      .map(({ address }) => this.parts.breakpoints.refusalAt(address))
      .find(Boolean);
    if (refusal) throw new UserError(`The step cannot go on from here. ${refusal}`);
    this.goals = goals.map((goal) => ({ goal, image: this.parts.images.at(goal.address) }));
    try {
      for (;;) {
        await this.move('resume');
        for (const goal of this.liveGoals()) {
          if (goal.address === this.halt.registers.pc && (await goal.isReached(this.halt)))
            return goal;
        }
      }
    } finally {
      this.goals = [];
    }
  }

  async stepInstruction(): Promise<void> {
    const { pc, gpr } = this.halt.registers;
    const wasInVector = isInVector(this.halt);
    await this.move('step');
    if (wasInVector || !isInVector(this.halt)) return;
    // The instruction faulted, and no filter wants that. The handler may return to it or past it.
    const isReached = (halt: Halt): boolean => halt.registers.gpr[1] === gpr[1];
    await this.runTo([pc, pc + 4].map((address) => ({ address, isReached })));
  }

  /** A stub that stops at any program exception may have been waiting at one since before we came. */
  async crashInPlace(): Promise<StopCause | undefined> {
    if (!this.halt.abilities.breakpointsPatchMemory) return undefined;
    return (await this.parts.target.halt()).interrupted ? undefined : causeAtInstruction(this.halt);
  }

  /** Gives the reasons at the place where the game was found their turn. */
  async judgeInPlace(): Promise<void> {
    const cause = await judge(this.halt, undefined, [], this.parts.breakpoints);
    if (cause) throw new Stopped(cause);
  }

  requestPause(): void {
    this.pauseWanted = true;
    if (this.moving) this.interrupt();
  }

  /** The latest stop is about to be shown to the user. */
  settle(): void {
    this.pauseWanted = false;
    this.pausesInVectors = 0;
    this.prefetcher.onShown(this.halt);
    this.releaseWaiters();
  }

  /** After a failure, which may have come in mid-move: gets a true stop to show. */
  async recover(): Promise<void> {
    const { target } = this.parts;
    const { registers: from, arrival: previous } = this.halt;
    this.halt.expire();
    const stop = await target.halt();
    const { isWhereItStopped } = this;
    const arrivalAt = (to: CoreRegisters): Arrival | undefined => {
      if (isWhereItStopped) return previous;
      const mayDrop = target.abilities.dropsDeadRegisters && !stop.access;
      return mayDrop ? new Arrival(to, { from, previous, by: new Set() }) : undefined;
    };
    this.halt = await capture(this.parts, new MemoryCache(target), true, arrivalAt);
    this.isWhereItStopped = true;
  }

  abandon(): void {
    this.abandoned = true;
    this.halt.expire();
    this.releaseWaiters();
  }

  /** Halts the game for the reasons to be asked; it goes on unless one of them objects. */
  lookIn(): void {
    if (this.moving) this.interrupt();
  }

  /** Resolves once changed breakpoints are in force. Between moves, the next one plants them. */
  async replant(): Promise<void> {
    if (!this.moving) return;
    this.editedWhileMoving = true;
    if (this.parts.target.abilities.accessWhileRunning) return this.plant();
    this.interrupt();
    await new Promise<void>((resolve) => this.plantWaiters.push(resolve));
  }

  private async move(motion: 'resume' | 'step'): Promise<void> {
    const { target, breakpoints, services } = this.parts;
    const { passesTrap } = this;
    this.passesTrap = false;
    if (passesTrap && (await passTrap(this.halt))) return this.judgeInPlace();
    await Promise.all([
      breakpoints.data.rememberValues(this.halt.memory),
      services.coverModules(this.halt),
    ]);
    if (this.abandoned) throw new ResumedError();
    if (this.pauseWanted) {
      // A pause that lands in a vector would show nothing of the game, so it tries again.
      const triesAgain = isInVector(this.halt) && this.pausesInVectors++ < MAX_PAUSES_IN_VECTORS;
      if (!triesAgain) throw new Stopped((await causeOfStrayCall(this.halt)) ?? { kind: 'pause' });
    }

    const from = this.halt.registers;
    this.halt.expire();
    this.editedWhileMoving = false;
    this.moving = true;
    this.isWhereItStopped = false;
    const moved = Promise.all([this.plant(), target[motion]()]);
    if (this.pauseWanted) this.interrupt();
    this.releaseWaiters();
    const [, stop] = await moved.finally(() => (this.moving = false));

    const memory = new MemoryCache(target);
    const goals = this.liveGoals().map(({ address }) => address);
    const atGoal = stop.pc === undefined ? goals.length > 0 : goals.includes(stop.pc);
    const likelyShown = atGoal || motion === 'step' || this.pauseWanted;
    if (likelyShown)
      this.prefetcher.fetch(memory, stop.pc ?? goals[0] ?? from.pc, stop.sp ?? from.gpr[1]);
    else this.prefetcher.fetchAgain(memory, this.halt, stop.pc);
    const arrivalAt = this.describeMove(motion, stop);
    const thorough = likelyShown || this.parts.lookout.mayHaveStaleModules(stop);
    this.halt = await capture(this.parts, memory, thorough, arrivalAt);
    this.isWhereItStopped = true;
    await this.judgeStop(stop, motion === 'step' && (await this.hasAdvancedFrom(from.pc)));
  }

  /** Call it while `halt` is still the stop that the move began at. */
  private describeMove(motion: 'resume' | 'step', stop: Stop): ArrivalAt | undefined {
    // A watchpoint stops at a load or store, where the JIT keeps every register.
    if (!this.halt.abilities.dropsDeadRegisters || stop.access) return undefined;
    const { registers: from, arrival: previous } = this.halt;
    const isForeseen = !this.editedWhileMoving && !stop.interrupted;
    const breakpoints = isForeseen ? this.parts.lookout.planted : new Set<number>();
    return (to) =>
      new Arrival(to, { from, previous, by: motion === 'step' ? motion : breakpoints });
  }

  /** Only a branch to itself ends where it began; anything else that does has faulted there. */
  private async hasAdvancedFrom(pc: number): Promise<boolean> {
    if (this.halt.registers.pc !== pc) return true;
    return decodeBranch((await this.halt.memory.readWord(pc)) ?? 0, pc) !== undefined;
  }

  private async judgeStop(stop: Stop, stepped: boolean): Promise<void> {
    const { breakpoints, lookout } = this.parts;
    const { pc } = this.halt.registers;
    const hooks = lookout.hooksAt(pc);
    const isGoal = this.goals.some(({ goal }) => goal.address === pc);
    const expected = stepped || stop.interrupted || stop.access !== undefined || isGoal;
    // A breakpoint that was just removed may have been hit first.
    const ours = this.editedWhileMoving || hooks.length > 0 || lookout.planted.has(pc);

    const cause = await judge(this.halt, stop.access, hooks, breakpoints);
    if (cause) throw new Stopped(cause);
    // Where the stub reports a trap in place, one under a breakpoint would be resumed for ever.
    const trapped =
      !expected && this.halt.abilities.breakpointsPatchMemory && isAtCompiledTrap(this.halt);
    if (trapped || !(expected || ours)) throw new Stopped(await explainForeignStop(this.halt));
  }

  /** A goal goes with its module: whatever is loaded there next is other code. */
  private liveGoals(): Goal[] {
    const { images } = this.parts;
    return this.goals.flatMap(({ goal, image }) =>
      images.at(goal.address) === image ? [goal] : [],
    );
  }

  private plant(): Promise<void> {
    return this.parts.lookout.plant(this.liveGoals().map(({ address }) => address));
  }

  private interrupt(): void {
    // The move in progress gets the same stop, or the same failure.
    this.parts.target.halt().catch(() => undefined);
  }

  private releaseWaiters(): void {
    for (const release of this.plantWaiters.splice(0)) release();
  }
}

async function capture(
  parts: DriverParts,
  memory: MemoryCache,
  thorough: boolean,
  arrivalAt?: ArrivalAt,
): Promise<CpuHalt> {
  const { target, build, images, lookout } = parts;
  const [registers] = await Promise.all([target.readRegisters(), lookout.syncModules(thorough)]);
  return new CpuHalt(target, build, images, memory, registers, arrivalAt?.(registers));
}
