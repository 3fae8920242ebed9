import { LinkLostError, TargetError } from '../../gdb-proxy/errors';
import { kindOf } from '../../gdb-proxy/ppc/instruction';
import { wordToHex } from '../../gdb-proxy/rsp/packet';
import type { MemoryRange } from '../../gdb-proxy/target';
import { holds } from '../../symbols/model';
import { type Driver, EarlyStop } from '../engine/run/driver';
import { goalInThread, goalWithStack } from '../engine/stepping/stepped-call';
import type { ThreadTable } from '../engine/threads/threads';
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

/** Turns a gdb client's moves into the engine's, and gives exactly one stop reply for each. */
export class Motion {
  /**
   * gdb expects a PowerPC to stop before a watched access and steps over it, whereas it has been
   * made. So PC is shown on that instruction, and the next step is free.
   */
  shownPc?: number;
  /** The last move ended for some other reason than an interrupt. */
  stoppedByItself = false;
  /** The signal and fields of the last stop reply. */
  private last = SIGTRAP;
  /** A stop that had to wait behind the news of a library. */
  private owed?: string;
  /** Where the client was last told of a breakpoint, which it may then resume from. */
  private hitAt?: number;
  private isStepping = false;

  constructor(
    private readonly driver: Driver,
    private readonly points: ClientPoints,
    private readonly threads: ThreadTable,
  ) {}

  async stopReply(): Promise<string> {
    const { machine } = this.driver;
    const { pc, gpr } = machine.registers;
    const registers = `40:${wordToHex(this.shownPc ?? pc)};01:${wordToHex(gpr[1] ?? 0)};`;
    return `T${this.last}thread:${(await this.threads.currentId(machine)).toString(16)};${registers}`;
  }

  async run(move: Move): Promise<string> {
    const { owed } = this;
    this.owed = undefined;
    this.last = owed ?? (await this.carryOut(move).catch((error) => this.explain(error)));
    this.stoppedByItself = this.last !== SIGINT;
    // An interrupt holds until a stop reply tells of it.
    if (this.last === SIGINT) this.driver.pauseWanted = false;
    return this.stopReply();
  }

  private async carryOut({ steps, range, threadId }: Move): Promise<string> {
    const { driver, shownPc, hitAt } = this;
    this.shownPc = undefined;
    if (shownPc !== undefined && steps) return SIGTRAP;
    const hit = !steps && hitAt !== this.pc && this.takeHit();
    if (hit) return hit;
    [this.hitAt, this.isStepping] = [undefined, false];
    while (!steps) await driver.runTo([]);

    if (threadId !== undefined && threadId !== (await this.threads.currentId(driver.machine))) {
      const thread = (await this.threads.read(driver.machine)).find(({ id }) => id === threadId);
      if (!thread) throw new TargetError(`The game has no thread ${threadId} to step.`);
      const goal = await goalInThread(await thread.view(), driver.isFragile);
      // A breakpoint where the thread goes on is no news.
      await driver.runTo([goal]).catch(async (error: unknown) => {
        const isThere =
          error instanceof EarlyStop &&
          error.cause.kind === 'breakpoint' &&
          this.pc === goal.address;
        if (!isThere || !(await goal.isReached(driver.machine))) throw error;
      });
    }
    do if (!range || !(await this.runInRange(range))) await this.step();
    while (range && holds(range, this.pc));
    return SIGTRAP;
  }

  private get pc(): number {
    return this.driver.machine.registers.pc;
  }

  /** It goes on past code in which a stop could kill the game. */
  private async step(): Promise<void> {
    const { driver, pc } = this;
    // A stub that cannot trace an instruction runs to a breakpoint on the next.
    if (driver.isFragile(pc + 4)) {
      const kind = kindOf((await driver.machine.memory.readWord(pc)) ?? 0);
      if (kind !== 'ordinary' && kind !== 'float')
        driver.requireStopAt(pc + 4, `The instruction at 0x${wordToHex(pc)} cannot be stepped.`);
    }
    this.isStepping = true;
    await driver.move('step');
    this.isStepping = false;
    if (driver.isFragile(this.pc))
      await driver.runTo([await goalInThread(driver.machine, driver.isFragile)]);
  }

  /** False where the instruction at PC has to be stepped. */
  private async runInRange(range: MemoryRange): Promise<boolean> {
    const { driver, pc } = this;
    const { memory, registers } = driver.machine;
    const length = range.end - range.start;
    const code =
      holds(range, pc) &&
      length > 8 &&
      length <= LONGEST_RANGE &&
      (await memory.read(range.start, length));
    const exits = code ? [...exitsOf(Buffer.from(code), range, registers)] : [pc];
    if (
      exits.length > driver.planter.freeSlots ||
      exits.some((at) => at === pc || !driver.mayStopAt(at))
    )
      return false;
    await driver.runTo(exits.map((address) => goalWithStack(address, registers.gpr[1])));
    return true;
  }

  private async explain(error: unknown): Promise<string> {
    if (!(error instanceof EarlyStop)) {
      if (error instanceof TargetError && !(error instanceof LinkLostError))
        await this.driver.recover();
      throw error;
    }
    const { points, driver } = this;
    const { access, librariesChanged } = points;
    [points.access, points.librariesChanged, this.shownPc] = [undefined, false, access?.pc];
    const isHit = error.cause.kind === 'breakpoint';
    const report = access
      ? SIGTRAP + points.watchField(access)
      : isHit
        ? this.takeHit()
        : undefined;
    if (!librariesChanged) return report ?? (driver.pauseWanted ? SIGINT : SIGTRAP);
    this.owed = report ?? (this.isStepping ? SIGTRAP : undefined);
    return SIGTRAP + LIBRARY;
  }

  private takeHit(): string | undefined {
    const field = this.points.breakpointField(this.pc);
    if (field) this.hitAt = this.pc;
    return field && SIGTRAP + field;
  }
}
