import type { CpuHalt } from './cpu-halt';
import { UserError } from './errors';
import type { EvaluationContext } from './expressions';
import type { Halt } from './machine';
import type { StopCause } from './reason';
import { CallStack } from './stack/call-stack';
import { spotAt } from './stepping/spot';
import { readThreads, type GameThread } from './threads/threads';

/** A stop that the user sees. What it works out is kept until the user changes the game's state. */
export class Pause {
  private seen?: {
    revision: number;
    threads: Promise<GameThread[]>;
    stacks: Map<number, CallStack>;
  };
  private readonly pc: number;

  constructor(
    /** The CPU itself, which after a crash is inside a handler. */
    readonly cpu: CpuHalt,
    readonly cause: StopCause,
  ) {
    this.pc = cpu.registers.pc;
  }

  /** The state that the user is shown. */
  get halt(): Halt {
    return this.cause.crash?.context ?? this.cpu;
  }

  /** How many of the inlined calls that start at PC are shown as not yet entered. */
  get hiddenInlines(): number {
    const { images, registers } = this.halt;
    const asked = registers.pc === this.pc ? this.cause.hiddenInlines : undefined;
    return asked ?? (this.cause.crash ? 0 : spotAt(images, registers.pc).starting);
  }

  /** It stopped because of a trap that is compiled in, which would fire again for ever. */
  get isAtTrap(): boolean {
    return this.cause.crash?.id === 'Trap' && this.cpu.registers.pc === this.pc;
  }

  threads(): Promise<GameThread[]> {
    return this.current().threads;
  }

  /** By default the one that stopped. */
  async thread(id?: number): Promise<GameThread> {
    const thread = (await this.threads()).find((t) => (id === undefined ? t.current : t.id === id));
    if (!thread) throw new UserError(`The game has no thread ${id}.`);
    return thread;
  }

  async stackOf(threadId?: number): Promise<{ halt: Halt; stack: CallStack }> {
    const { stacks } = this.current();
    const thread = await this.thread(threadId);
    const { id, current } = thread;
    const halt = await thread.view();
    const stack =
      stacks.get(id) ?? new CallStack(halt, { hiddenInlines: current ? this.hiddenInlines : 0 });
    stacks.set(id, stack);
    return { halt, stack };
  }

  /** What expressions are evaluated in; by default the top frame of the thread that stopped. */
  async contextOf(threadId?: number, frameIndex = 0): Promise<Required<EvaluationContext>> {
    const { halt, stack } = await this.stackOf(threadId);
    const [frame] = await stack.frames(frameIndex, 1);
    if (!frame) throw new UserError(`The stack has no frame ${frameIndex}.`);
    return { game: halt, halt, frame };
  }

  private current(): NonNullable<Pause['seen']> {
    const { revision } = this.cpu;
    if (this.seen?.revision !== revision) {
      this.seen = { revision, threads: readThreads(this.halt), stacks: new Map() };
    }
    return this.seen;
  }
}
