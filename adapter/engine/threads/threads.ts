import type { AddressRange } from '../../../symbols/model';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import type { OsThread, ThreadState } from '../game/guest-os';
import { hex32 } from '../game/words';
import { CallStack } from '../stack/call-stack';
import type { Frame } from '../stack/frame';
import { EntryFunctions } from './entry-function';

/** The thread that a game boots on, and the only one of a game without a kernel. */
export const MAIN_THREAD_ID = 1;

/** Stands for the scheduler's own loop, which runs while no thread does. */
const IDLE = 0;
const MAX_FRAMES = 500;

export interface Thread {
  /** The same at every stop. */
  readonly id: number;
  readonly state: ThreadState;
  readonly priority?: number;
  /** The CPU's registers are this thread's. */
  readonly current: boolean;
  readonly isIdle?: boolean;
  readonly stack?: AddressRange;
  /** Mostly its entry function, which the first time means reading its stack. */
  name(): Promise<string>;
  /** The stop as this thread sees it. */
  view(): Promise<MachineState>;
}

/** One game's threads, from stop to stop. */
export class ThreadTable {
  private readonly ids = new Map<number, number>();
  private readonly names = new EntryFunctions();
  private expected: readonly number[] = [];

  /** Never empty: exactly one thread is current. */
  async read(machine: MachineState): Promise<Thread[]> {
    const { memory, os } = machine;
    const [listed, address, id] = await Promise.all([
      os.threads(memory, this.expected),
      currentThreadAddress(machine),
      this.currentId(machine),
    ]);
    this.expected = listed.map((thread) => thread.address);
    const threads = listed.map((thread) =>
      this.describe(machine, thread, thread.address === address),
    );
    if (threads.some(({ current }) => current)) return threads;
    // The list is damaged, absent, or has just lost a thread that is on its way out.
    const unlisted = listed.length > 0 && address ? await os.thread(memory, address) : undefined;
    if (unlisted) return [...threads, this.describe(machine, unlisted, true)];
    const name = listed.length === 0 ? 'main' : address === undefined ? 'idle' : hex32(address);
    const own = { name: () => Promise.resolve(name), view: () => Promise.resolve(machine) };
    return [...threads, { id, state: 'running', current: true, isIdle: name === 'idle', ...own }];
  }

  /** The id of the thread that `read` calls current, without reading the list. */
  async currentId(machine: MachineState): Promise<number> {
    const found = await machine.os.runningThread(machine.cpu);
    if (!found) return MAIN_THREAD_ID;
    this.idOf(found.main);
    return this.idOf(machine.savedThread ?? found.running ?? IDLE);
  }

  private idOf(address: number): number {
    if (!this.ids.has(address)) this.ids.set(address, MAIN_THREAD_ID + this.ids.size);
    return this.ids.get(address) ?? MAIN_THREAD_ID;
  }

  private describe(machine: MachineState, thread: OsThread, current: boolean): Thread {
    const { address, priority, isIdle } = thread;
    const view = async (): Promise<MachineState> => {
      const context = current ? machine : await machine.os.contextOf(machine, address);
      if (!context) throw new UserError(`The thread at ${hex32(address)} cannot be read.`);
      return context;
    };
    const name = async (): Promise<string> =>
      thread.name ?? (await this.names.of(machine, thread, view)) ?? `thread ${hex32(address)}`;
    const state = current && thread.state === 'ready' ? 'running' : thread.state;
    return {
      id: this.idOf(address),
      state,
      priority,
      isIdle,
      stack: thread.stack,
      current,
      name,
      view,
    };
  }
}

export async function everyFrame(machine: MachineState, threads: ThreadTable): Promise<Frame[]> {
  const stacks = (await threads.read(machine)).map(async (thread) =>
    new CallStack(await thread.view()).frames(0, MAX_FRAMES),
  );
  return (await Promise.all(stacks)).flat();
}

/** As a list shows it: `worker (waiting, priority 8)`. */
export async function threadLabel(thread: Thread): Promise<string> {
  const name = await thread.name();
  // The list is only ever seen at a stop, when nothing runs.
  const state = thread.state === 'running' ? 'current' : thread.state;
  return thread.priority === undefined ? name : `${name} (${state}, priority ${thread.priority})`;
}

/** Undefined while no thread runs. A crash can be caught on another thread than its own. */
export async function currentThreadAddress(machine: MachineState): Promise<number | undefined> {
  const found = await machine.os.runningThread(machine.cpu);
  return found && (machine.savedThread ?? found.running);
}
