import type { MemoryRange, RegisterName } from '../target';

/** What the game's symbols let the bridge tell gdb. Use it only while the game is halted. */
export interface Insight {
  /** Breakpoint slots that it keeps for its hooks. */
  readonly hookSlots: number;
  /** The breakpoints to plant, given those that the client wants. */
  withHooks(wanted: ReadonlySet<number>): ReadonlySet<number>;
  /** Call it at every stop. */
  onStop(): Promise<StopNews>;
  /** Why a breakpoint there would harm the game, if it would. */
  refusalAt(address: number): string | undefined;
  /** The first place at which a thread, by default the running one, can be stopped as it goes on. */
  nextStopOf(threadId?: number): Promise<ThreadPlace | undefined>;
  libraries(): readonly Library[];
  currentThreadId(): Promise<number>;
  threads(): Promise<readonly BridgeThread[]>;
}

export interface ThreadPlace {
  readonly address: number;
  readonly sp: number | undefined;
}

export interface StopNews {
  /** One of the hooks is at PC. */
  readonly atHook: boolean;
  readonly librariesChanged: boolean;
  /** Where modules were that have gone. */
  readonly vacated: readonly MemoryRange[];
}

export interface Library {
  readonly path: string;
  /** For each section of the file that occupies memory, what to add to its address. */
  readonly offsets: readonly number[];
}

export interface BridgeThread {
  readonly id: number;
  readonly current: boolean;
  label(): Promise<string>;
  /** From its saved context; undefined where that lacks it. Not for the current thread. */
  readRegister(name: RegisterName): Promise<Uint8Array | undefined>;
}

/** For a game that is known by nothing but its stub. */
export const NO_INSIGHT: Insight = {
  hookSlots: 0,
  withHooks: (wanted) => wanted,
  onStop: () => Promise.resolve({ atHook: false, librariesChanged: false, vacated: [] }),
  refusalAt: () => undefined,
  nextStopOf: () => Promise.resolve(undefined),
  libraries: () => [],
  currentThreadId: () => Promise.resolve(1),
  threads: () =>
    Promise.resolve([
      {
        id: 1,
        current: true,
        label: () => Promise.resolve('game'),
        readRegister: () => Promise.resolve(undefined),
      },
    ]),
};
