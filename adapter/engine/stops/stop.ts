import { SkippedFiles } from '../code/skipped-files';
import { spotAt } from '../code/spot';
import type { CpuState } from '../game/cpu-state';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import { CallStack } from '../stack/call-stack';
import type { Frame } from '../stack/frame';
import { MAIN_THREAD_ID, type Thread, type ThreadTable } from '../threads/threads';
import type { EvaluationContext } from '../values/context';
import type { StopCause } from './reason';

const DEEPEST_LIBRARY_CALL = 40;

/** A stop that the user sees. What it works out is kept until the user changes the game's state. */
export class Stop {
  private seen?: {
    revision: number;
    threads: Promise<Thread[]>;
    stacks: Map<number, CallStack>;
  };
  private readonly pc: number;
  /** Where that is not the one that was running. */
  private shownThread?: number;

  constructor(
    /** The CPU itself, which after a crash is inside a handler. */
    readonly cpu: CpuState,
    readonly cause: StopCause,
    private readonly table: ThreadTable,
    private readonly skipped: SkippedFiles,
  ) {
    this.pc = cpu.registers.pc;
  }

  /** The state that the user is shown. */
  get machine(): MachineState {
    return this.cause.crash?.context ?? this.cpu;
  }

  /** How many of the inlined calls that start at PC are shown as not yet entered. */
  get hiddenInlines(): number {
    const { images, registers } = this.machine;
    const asked = registers.pc === this.pc ? this.cause.hiddenInlines : undefined;
    return asked ?? (this.cause.crash ? 0 : spotAt(images, registers.pc).starting);
  }

  /** It stopped because of a trap that is compiled in, which would fire again for ever. */
  get isAtTrap(): boolean {
    return this.cause.crash?.id === 'Trap' && this.cpu.registers.pc === this.pc;
  }

  threads(): Promise<Thread[]> {
    return this.current().threads;
  }

  /**
   * Settles which thread is shown, and gives its id. A pause mostly finds a game idle, so it shows
   * the first that is in the user's own code: the running one, the last one shown, or any other.
   */
  async chooseThread(lastShown: number): Promise<number> {
    const running = await this.table.currentId(this.machine);
    if (this.cause.kind !== 'pause' && this.cause.kind !== 'entry') return running;
    const rank = ({ id }: Thread): number => [MAIN_THREAD_ID, lastShown, running].lastIndexOf(id);
    const threads = (await this.threads())
      .filter(({ isIdle }) => !isIdle)
      .sort((a, b) => rank(b) - rank(a));
    this.shownThread = threads[0]?.id;
    for (const { id } of threads.length > 1 ? threads : []) {
      if (await this.ownFrame(id)) return (this.shownThread = id);
    }
    return this.shownThread ?? running;
  }

  /** A thread's innermost frame whose source is on this machine, and is not skipped. */
  async ownFrame(threadId: number): Promise<Frame | undefined> {
    const { stack } = await this.stackOf(threadId);
    for (let index = 0; index < DEEPEST_LIBRARY_CALL; index++) {
      const [frame] = await stack.frames(index, 1);
      if (!frame) break;
      const file = frame.tailCall ? undefined : frame.position?.file;
      if (file && this.cpu.build.sources.toLocal(file) && !this.skipped.has(file)) return frame;
    }
    return undefined;
  }

  /** By default the one that is shown. */
  async thread(id = this.shownThread): Promise<Thread> {
    const thread = (await this.threads()).find((t) => (id === undefined ? t.current : t.id === id));
    if (!thread) throw new UserError(`The game has no thread ${id}.`);
    return thread;
  }

  async stackOf(threadId?: number): Promise<{ machine: MachineState; stack: CallStack }> {
    const { stacks } = this.current();
    const thread = await this.thread(threadId);
    const { id, current } = thread;
    const machine = await thread.view();
    const stack =
      stacks.get(id) ?? new CallStack(machine, { hiddenInlines: current ? this.hiddenInlines : 0 });
    stacks.set(id, stack);
    return { machine, stack };
  }

  /** What expressions are evaluated in; by default the top frame of the thread that is shown. */
  async contextOf(threadId?: number, frameIndex = 0): Promise<Required<EvaluationContext>> {
    const { machine, stack } = await this.stackOf(threadId);
    const [frame] = await stack.frames(frameIndex, 1);
    if (!frame) throw new UserError(`The stack has no frame ${frameIndex}.`);
    return { game: machine, machine, frame };
  }

  /** The code has changed under its frames. */
  forgetStacks(): void {
    this.seen = undefined;
  }

  private current(): NonNullable<Stop['seen']> {
    const { revision } = this.cpu;
    if (this.seen?.revision !== revision) {
      this.seen = { revision, threads: this.table.read(this.machine), stacks: new Map() };
    }
    return this.seen;
  }
}
