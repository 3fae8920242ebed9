import type { LinkLostError } from './errors';

/**
 * A game under a GDB stub, with the stub's quirks hidden.
 *
 * Calls take effect in the order made, and those made without waiting for one another share a
 * round trip. Unless `abilities.accessWhileRunning`, only `halt`, `detach`, `terminate` and
 * `close` may be called while the game runs.
 */
export interface Target {
  /** For people only: `Dolphin`, `Wii (Nintendont)`. Decisions rest on `abilities`. */
  readonly description: string;
  readonly abilities: Abilities;
  /** Recent time for one round trip, in milliseconds. */
  readonly latency: number;
  /** Resolves when the link ends: with the error, unless we ended it. Never rejects. */
  readonly closed: Promise<LinkLostError | undefined>;

  /**
   * Stops the game; call it once after connecting, before anything else. An outstanding `resume`
   * or `step` resolves with the same stop, which may be a real one that got there first. It stays
   * pending, with a notice, while the game cannot be halted.
   */
  halt(): Promise<TargetStop>;
  /**
   * Runs until the next stop. A breakpoint at PC is not hit again: that instruction executes
   * first, exactly once and with no interrupt before it. So every stop at an address that has a
   * breakpoint is that breakpoint's one hit, whatever else it is.
   */
  resume(): Promise<TargetStop>;
  /** Executes exactly one instruction, with interrupts held off. Ends in a vector only on a fault. */
  step(): Promise<TargetStop>;

  /**
   * States the whole set of breakpoints. While halted this costs nothing: the difference travels
   * with the next `resume` or `step`. While running it applies before the promise resolves.
   */
  setBreakpoints(addresses: ReadonlySet<number>): Promise<void>;
  /** States the whole set of watchpoints, likewise. They may overlap. */
  setWatchpoints(watchpoints: readonly Watchpoint[]): Promise<void>;

  readRegisters(): Promise<CoreRegisters>;
  /** f0-f31 as big-endian doubles. Free after `readRegisters` where one packet holds both. */
  readFloatRegisters(): Promise<Uint8Array[]>;
  /** Undefined where the stub cannot give its true value. */
  readSpecialRegister(name: SpecialRegister): Promise<number | undefined>;
  /** Big-endian, 4 or 8 bytes. Rejects where the write would not reach the game. */
  writeRegister(name: RegisterName, value: Uint8Array): Promise<void>;

  /**
   * Any length, never with a breakpoint's trap word in it. Undefined unless all of it lies in
   * `abilities.readable`; the stub is then not asked. Works in exception vectors too.
   */
  readMemory(address: number, length: number): Promise<Uint8Array | undefined>;
  /** Rejects, having written nothing, unless all of it lies in `abilities.writable`. */
  writeMemory(address: number, bytes: Uint8Array): Promise<void>;

  /**
   * Where the stub can: the CPU and some memory at one instant, without halting. Undefined while the
   * game is not running. A range that cannot be read at that instant is undefined too.
   */
  sample?(ranges: readonly MemoryRange[]): Promise<Sample | undefined>;

  /** Leaves the game running with no breakpoint or watchpoint, from any state, and closes. */
  detach(): Promise<void>;
  /** Ends the game where `abilities.terminate`; otherwise detaches. */
  terminate(): Promise<void>;
  /** Drops the link at once. */
  close(): void;
}

/** Settled by the time the first `halt` resolves. */
export interface Abilities {
  /** Memory, breakpoints and watchpoints can be reached without halting. */
  readonly accessWhileRunning: boolean;
  readonly watchpoints: boolean;
  /** How many addresses `setBreakpoints` takes, after what the target keeps for itself. */
  readonly breakpointSlots: number;
  /** A breakpoint overwrites code, so it must lie in RAM and go before that RAM is reused. */
  readonly breakpointsPatchMemory: boolean;
  /** Breakpoints work on exception vectors (0x300 and so on), with SRR0, DAR and DSISR to read. */
  readonly vectorBreakpoints: boolean;
  /** A stop is cheap enough for the game not to stutter when the debugger looks and goes on. */
  readonly cheapStops: boolean;
  /** Functions that the stub runs in the game: a breakpoint in them, or in their callees, is fatal. */
  readonly handlerFunctions: readonly RegExp[];
  /** With those: how much of the game's stack, below r1, they may use. */
  readonly handlerStack?: number;
  /** With those: a stop leaves the OS's saved contexts alone, so a crash handler survives one. */
  readonly keepsContexts?: boolean;
  /** A new connection is accepted after one is lost. */
  readonly reconnects: boolean;
  readonly terminate: boolean;
  /** Float registers are a saved copy that may be out of date. */
  readonly staleFloats: boolean;
  /** At a breakpoint, a register that is about to be overwritten unread may hold an older value. */
  readonly dropsDeadRegisters?: boolean;
  /** The CPU is a Gekko or a Broadway, whose float registers each have a second half. */
  readonly pairedSingles?: boolean;
  /** MSR's interrupt bit cannot be written. */
  readonly fixedInterrupts?: boolean;
  /** A word that is no instruction raises no exception. */
  readonly skipsIllegalInstructions?: boolean;
  /** Set unless a load or store at a bad address is known to raise a DSI. */
  readonly badAccesses?: 'ignored' | 'unknown';
  /** Memory among the vectors that neither an OS nor the stub uses, where code of ours can stay. */
  readonly spareVectors?: MemoryRange;
  /** Functions of the game that start the stub, and would hang it now that it has a client. */
  readonly stubStarters?: readonly string[];
  readonly readable: readonly MemoryRange[];
  readonly writable: readonly MemoryRange[];
  /** Why `watchpoints` is false or `breakpointSlots` is 0, with the remedy if there is one. */
  readonly whyLimited?: string;
  /** Set for a game in a file, which can be neither run nor changed. */
  readonly dump?: DumpFacts;
}

/** What a dump tells besides memory and registers. */
export interface DumpFacts {
  /** The registers that it does not hold. The target gives zero for them. */
  readonly lacks: readonly RegisterName[];
  readonly log?: LogFacts;
  /** Why the game had stopped, where a debugger saved it. */
  readonly stop?: SavedStop;
}

export interface LogFacts {
  readonly vector?: number;
  readonly dar?: number;
  readonly dsisr?: number;
  /** What went wrong, where that is no exception: an emulator's complaint, or a panic. */
  readonly complaint?: { readonly id: string; readonly text: string };
  /** The return addresses on the stack, from the caller's frame outwards. Null stands for any that may be missing. */
  readonly returns: readonly (number | null)[];
  /** Addresses whose place in a module it names. */
  readonly places: readonly {
    readonly address: number;
    readonly module: string;
    readonly section: number;
    readonly offset: number;
  }[];
  /** Words of code that it quotes, by address. */
  readonly code: readonly (readonly [number, number])[];
}

export interface SavedStop {
  readonly text?: string;
  readonly hiddenInlines?: number;
  readonly crash?: { readonly id: string; readonly description: string };
  /** Where the user was shown the crash, if the CPU was in a handler. */
  readonly shown?: { readonly pc: number; readonly msr: number; readonly inCall: boolean };
}

/** From `start` up to, not including, `end`. */
export interface MemoryRange {
  readonly start: number;
  readonly end: number;
}

export interface Watchpoint {
  readonly address: number;
  readonly length: number;
  readonly access: 'read' | 'write' | 'readWrite';
}

/** Given as soon as the stub reports it, so that the caller's reads make the next round trip. */
export interface TargetStop {
  /** It stopped only because `halt` asked, as far as the stub tells. */
  readonly interrupted: boolean;
  /** Where the stop reply carries them. */
  readonly pc?: number;
  readonly sp?: number;
  /** The access that hit a watchpoint, made by the instruction at `pc`. It has been completed. */
  readonly access?: { address: number; length: number; write: boolean; pc: number };
}

export interface Sample extends Pick<CoreRegisters, 'gpr' | 'pc' | 'lr'> {
  /** libogc 3 keeps its running thread there. */
  readonly sprg2: number;
  readonly memory: readonly (Uint8Array | undefined)[];
}

export interface CoreRegisters {
  readonly gpr: readonly number[];
  readonly pc: number;
  readonly msr: number;
  readonly cr: number;
  readonly lr: number;
  readonly ctr: number;
}

export type SpecialRegister =
  | 'xer'
  | 'fpscr'
  | 'srr0'
  | 'srr1'
  | 'dar'
  | 'dsisr'
  | 'dec'
  | 'pvr'
  | 'hid0'
  | 'sdr1'
  | `sr${number}`
  | `sprg${0 | 1 | 2 | 3}`;

export type RegisterName =
  `r${number}` | `f${number}` | Exclude<keyof CoreRegisters, 'gpr'> | SpecialRegister;

export interface ConnectOptions {
  /** `host:port`, a bare host, or a Unix socket's path. */
  readonly address: string;
  /** Keep trying for this many milliseconds while nothing listens there. Default 0. */
  readonly waitFor?: number;
  /** Cancels connecting, with `CancelledError`. To cancel the first `halt`, detach. */
  readonly signal?: AbortSignal;
  /** How long the stub may leave a request unanswered, in milliseconds. Default 7000. */
  readonly timeout?: number;
  /** Something the user should know, said once. */
  readonly onNotice?: (message: string) => void;
  /** Every packet, with its direction and time. */
  readonly onPacket?: (line: string) => void;
  /** Whether the emulator was started with its MMU, for where that cannot be found out. */
  readonly hasMmu?: boolean;
  /** Nudge a stub that would otherwise report stops late. Default true. */
  readonly fastStops?: boolean;
  /** Where the stub misses the CPU's cache, have the game flush it at each stop. Default true. */
  readonly flushDataCache?: boolean;
}
