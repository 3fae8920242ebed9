import type { AddressRange, Program } from '../../../symbols/model';
import type { FrameRegisters, GameState, MachineState, Memory } from './game-state';

export type ThreadState = 'ready' | 'running' | 'waiting' | 'finished' | 'suspended';

export interface OsThread {
  /** Of its control block. */
  readonly address: number;
  readonly state: ThreadState;
  readonly priority: number;
  /** Where the OS knows it. Otherwise it is the function at the bottom of the stack. */
  readonly name?: string;
  readonly stack?: AddressRange;
  /** It runs only while no other can. */
  readonly isIdle?: boolean;
}

/** A piece of the OS that a stack cannot be followed through in the usual way. */
export interface OsCode {
  /** In place of the nearest label's. */
  readonly name?: string;
  readonly role?:
    | 'interrupt' // Its caller is `interruptedBy`.
    | 'thread base' // Threads start in it or return to it. It is left out of their stacks.
    | 'stack switch'; // Its caller's frame may lie below its own.
  /** Except in its calls, the registers are half saved, so no stack leads on from it. */
  readonly isUnsettled?: boolean;
}

export interface InterruptFrame {
  readonly machine: MachineState;
  readonly pc: number;
  readonly inCall: boolean;
  readonly sp: number;
  readonly cfa: number | undefined;
  readonly registers: FrameRegisters;
}

/** A place where the OS handles a fault, for targets that cannot stop on the vectors. */
export interface CrashHandler {
  readonly address: number;
  read(
    machine: MachineState,
  ): Promise<{ vector: number; context?: MachineState; dar: number; dsisr: number }>;
}

/** With the exception, where the OS has noted it. */
export interface KeptContext {
  readonly context?: MachineState;
  readonly vector?: number;
  readonly dar?: number;
  readonly dsisr?: number;
}

/** Why a trap in a function could kill the game, and the function that the trouble starts in. */
export interface Danger {
  readonly kind: 'stub' | 'loader' | 'scheduler' | 'handler';
  readonly root: string;
}

/** What a call of one of the game's functions has to mind. Functions and variables go by name. */
export interface CallRules {
  /** Functions that put the thread to sleep, after which the call could not be unwound. */
  readonly waits: readonly string[];
  /** Functions that fail half-way while no thread is running. */
  readonly needThread?: readonly string[];
  /** Words that keep the scheduler off, which are put back when a call is unwound. */
  readonly locks?: readonly string[];
  /** Whether an interrupt's callback is running, for a game whose handlers have no symbols. */
  isInCallback?(memory: Memory): Promise<boolean>;
}

/** All that the engine knows of the kernel that one game runs on. Damaged data is left out. */
export interface GuestOs {
  /** The addresses that `runningThread` starts from, which are read along with the registers. */
  readonly globals: readonly number[];
  /** `expected` are those of the last stop. Reading them together saves a round trip for each. */
  threads(memory: Memory, expected: readonly number[]): Promise<OsThread[]>;
  thread(memory: Memory, address: number): Promise<OsThread | undefined>;
  /** Undefined before the kernel is up. `running` is absent while the scheduler itself waits. */
  runningThread(machine: MachineState): Promise<{ main: number; running?: number } | undefined>;
  /** The registers of a thread that is not running. */
  contextOf(machine: MachineState, thread: number): Promise<MachineState | undefined>;
  /** Where the running code's floats are kept while it has not claimed the FPU. */
  floatContext(machine: MachineState): Promise<MachineState | undefined>;
  codeAt(address: number): OsCode | undefined;
  interruptedBy(frame: InterruptFrame): Promise<MachineState | undefined>;
  /** @param earliest Only those that still run on the thread that faulted. */
  crashHandlers(game: GameState, earliest?: boolean): CrashHandler[];
  /** For a dump: the registers that a handler has put away, which may be those of a crash. */
  keptContexts?(machine: MachineState): Promise<KeptContext[]>;
  readonly calls?: CallRules;
  /** Whether the OS pages an address in, other than through a page table. */
  pagesIn?(memory: Memory, vector: number, address: number): Promise<boolean>;
  /** By the address of each function that cannot take a trap. */
  dangers?(program: Program): Map<number, Danger>;
}

export type ListedThread = OsThread & { readonly next: number };

const MAX_THREADS = 256;

/** A linked list of threads, up to the first link that is damaged or leads back. */
export async function followList(
  first: number | undefined,
  read: (address: number | undefined) => Promise<ListedThread | undefined>,
): Promise<OsThread[]> {
  const threads = new Map<number, OsThread>();
  let thread = await read(first);
  while (thread && !threads.has(thread.address) && threads.size < MAX_THREADS) {
    threads.set(thread.address, thread);
    thread = await read(thread.next);
  }
  return [...threads.values()];
}
