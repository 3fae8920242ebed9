import { TargetError } from '../../errors';
import { kindOf } from '../../ppc/instruction';
import { wordToHex } from '../../rsp/packet';
import type { CoreRegisters, MemoryRange, Stop, Target } from '../../target';
import type { Insight } from '../insight';
import type { Visit } from '../visit';
import type { ClientPoints } from './points';
import { exitsOf } from './range-exits';

export interface Move {
  readonly steps: boolean;
  /** A step goes on while PC is in it. */
  readonly range?: MemoryRange;
  /** The thread to step; by default the one that is running. */
  readonly threadId?: number;
}

const SIGINT = '02';
const SIGTRAP = '05';
const LIBRARY = 'library:;';
const LONGEST_RANGE = 0x10000;

/** Something that ends a move, as the signal and fields of its stop reply. */
class Report extends Error {
  constructor(
    readonly signal: string,
    readonly fields = '',
  ) {
    super(signal);
  }
}

/** Runs the game for a gdb client, and gives exactly one stop reply for each move. */
export class Motion {
  /**
   * gdb expects a PowerPC to stop before a watched access and steps over it, whereas it has been
   * made. So PC is shown on that instruction, and the next step is free.
   */
  shownPc?: number;
  /** The last move ended for some other reason than an interrupt. */
  stoppedByItself = false;
  private last = new Report(SIGTRAP);
  /** A stop that had to wait behind the news of a library. */
  private owed?: Report;
  /** Where the client was last told of a breakpoint, which it may then resume from. */
  private hitAt?: number;
  /** Holds until a stop reply tells of it. */
  private interrupted = false;
  private moving = false;

  constructor(
    private readonly target: Target,
    private readonly points: ClientPoints,
    private readonly insight: Insight,
    private readonly visit: Visit,
  ) {}

  interrupt(): void {
    this.interrupted = true;
    // The move in progress gets the same stop, or the same failure.
    if (this.moving && !this.visit.isOver) this.target.halt().catch(() => undefined);
  }

  async stopReply(): Promise<string> {
    const [{ pc, gpr }, thread] = await Promise.all([
      this.target.readRegisters(),
      this.insight.currentThreadId(),
    ]);
    const registers = `40:${wordToHex(this.shownPc ?? pc)};01:${wordToHex(gpr[1] ?? 0)};`;
    return `T${this.last.signal}${this.last.fields}thread:${thread.toString(16)};${registers}`;
  }

  async run(move: Move): Promise<string> {
    try {
      await this.carryOut(move);
      this.last = new Report(SIGTRAP);
    } catch (error) {
      if (!(error instanceof Report)) throw error;
      this.last = error;
    }
    const reply = await this.stopReply();
    this.stoppedByItself = this.last.signal !== SIGINT;
    this.interrupted &&= this.stoppedByItself;
    return reply;
  }

  private async carryOut({ steps, range, threadId }: Move): Promise<void> {
    const { owed, shownPc } = this;
    this.owed = undefined;
    if (owed) throw owed;
    this.shownPc = undefined;
    if (shownPc !== undefined && steps) return;

    let registers = await this.target.readRegisters();
    const hit = this.points.breakpointField(registers.pc);
    if (hit && !steps && this.hitAt !== registers.pc) {
      this.hitAt = registers.pc;
      throw new Report(SIGTRAP, hit);
    }
    while (!steps) await this.advance('resume', []);

    if (threadId !== undefined && threadId !== (await this.insight.currentThreadId())) {
      registers = await this.runToThread(threadId);
    }
    const inRange = ({ pc }: CoreRegisters): boolean =>
      !!range && pc >= range.start && pc < range.end;
    do
      registers =
        (range && inRange(registers) && (await this.runInRange(range, registers))) ||
        (await this.step(registers.pc));
    while (inRange(registers));
  }

  /** It goes on past code in which a stop could kill the game. */
  private async step(pc: number): Promise<CoreRegisters> {
    // A stub that cannot trace an instruction runs to a breakpoint on the next.
    const refusal = this.insight.refusalAt(pc + 4);
    const code = refusal && (await this.target.readMemory(pc, 4));
    if (code && !['ordinary', 'float'].includes(kindOf(Buffer.from(code).readUInt32BE()))) {
      throw new TargetError(`The instruction at 0x${wordToHex(pc)} cannot be stepped. ${refusal}`);
    }
    const registers = await this.advance('step', []);
    return this.insight.refusalAt(registers.pc) ? this.runToThread() : registers;
  }

  /** Undefined where the instruction at PC has to be stepped. */
  private async runInRange(
    range: MemoryRange,
    from: CoreRegisters,
  ): Promise<CoreRegisters | undefined> {
    const length = range.end - range.start;
    const code =
      length > 8 && length <= LONGEST_RANGE && (await this.target.readMemory(range.start, length));
    const exits = code ? [...exitsOf(Buffer.from(code), range, from)] : [from.pc];
    const isUsable = (exit: number): boolean => exit !== from.pc && !this.insight.refusalAt(exit);
    if (exits.length > this.points.freeSlots || !exits.every(isUsable)) return undefined;
    return this.runTo(exits, from.gpr[1]);
  }

  private async runToThread(id?: number): Promise<CoreRegisters> {
    const place = await this.insight.nextStopOf(id);
    if (!place) throw new TargetError(`The game has no thread ${id} to step.`);
    const refusal = this.insight.refusalAt(place.address);
    if (refusal) throw new TargetError(`0x${wordToHex(place.address)}: ${refusal}`);
    return this.runTo([place.address], place.sp, id !== undefined);
  }

  /** Other threads and interrupts may pass the same addresses, on other stacks. */
  private async runTo(
    goals: readonly number[],
    sp: number | undefined,
    quietly = false,
  ): Promise<CoreRegisters> {
    const isThere = ({ pc, gpr }: CoreRegisters): boolean => goals.includes(pc) && gpr[1] === sp;
    for (;;) {
      const registers = await this.advance('resume', goals, quietly ? isThere : undefined);
      if (isThere(registers)) return registers;
    }
  }

  /** Makes one move of the target's, and throws what the client has to hear of. */
  private async advance(
    how: 'resume' | 'step',
    goals: readonly number[],
    isQuiet?: (registers: CoreRegisters) => boolean,
  ): Promise<CoreRegisters> {
    this.visit.requireOngoing();
    if (this.interrupted) throw new Report(SIGINT);
    this.hitAt = undefined;
    this.moving = true;
    const [, stop] = await Promise.all([this.points.plant(goals), this.target[how]()]).finally(
      () => (this.moving = false),
    );
    this.visit.requireOngoing();
    const [registers, news] = await Promise.all([
      this.target.readRegisters(),
      this.insight.onStop(),
    ]);
    this.points.vacate(news.vacated);

    const isExplained = how === 'step' || news.atHook || goals.includes(registers.pc);
    const report = isQuiet?.(registers)
      ? undefined
      : this.reportOf(stop, registers.pc, isExplained);
    if (news.librariesChanged) {
      this.owed = report ?? (how === 'step' ? new Report(SIGTRAP) : undefined);
      throw new Report(SIGTRAP, LIBRARY);
    }
    if (report) throw report;
    return registers;
  }

  private reportOf(
    { access, interrupted }: Stop,
    pc: number,
    isExplained: boolean,
  ): Report | undefined {
    if (access) {
      this.shownPc = access.pc;
      return new Report(SIGTRAP, this.points.watchField(access));
    }
    const hit = this.points.breakpointField(pc);
    if (hit) {
      this.hitAt = pc;
      return new Report(SIGTRAP, hit);
    }
    if (interrupted) return new Report(SIGINT);
    return isExplained ? undefined : new Report(SIGTRAP);
  }
}
