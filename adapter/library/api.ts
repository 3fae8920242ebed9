// The library's public types. They are all that a consumer's compiler sees.
import type { TypeLayout } from '../lookup/layout';
import type { Place, PlaceSource } from '../lookup/place';

/** These mean what the launch keys of the same names do. Relative paths count from `cwd`. */
export interface OpenOptions {
  /** Where sources are looked for. Default: the current folder. */
  readonly cwd?: string;
  readonly debugInfo?: string;
  readonly symbols?: string | readonly string[];
  readonly objects?: string | readonly string[];
  readonly modules?:
    string | readonly (string | { readonly file: string; readonly address: number })[];
  readonly sourceMap?: Readonly<Record<string, string>>;
  /** Default: `process.emitWarning`. */
  readonly onWarning?: (message: string) => void;
}

/** A build on disk. */
export interface Program {
  /** The modules that it can describe. */
  readonly modules: readonly ModuleInfo[];
  /** Takes what `antumbra lookup` takes. Empty where nothing matches. */
  lookup(query: string | number): Place[];
  type(name: string): TypeLayout | undefined;
  /**
   * Halts the game, which stays halted until `resume` or `detach`.
   * @param target `host:port`, a host or a Unix socket. Default `127.0.0.1:2159`.
   */
  connect(target?: string, options?: ConnectOptions): Promise<Game>;
  /** Opens a save state, a RAM dump, a snapshot or a crash log, as a game that cannot run. */
  openDump(path: string): Promise<Game>;
}

export interface ModuleInfo {
  /** A REL's own. Other modules have none, and get a negative number. */
  readonly id: number;
  readonly name: string;
  readonly format: 'REL' | 'RSO' | 'Kamek' | 'program' | 'Gecko';
  /** Absent where it has no symbols. */
  readonly symbolFile?: string;
}

export interface ConnectOptions {
  /** How many seconds to keep trying while nothing listens there. Default 0. */
  readonly waitForTarget?: number;
  /** On a Wii, has the game flush its data cache at each stop, so no value is stale. Default true. */
  readonly flushDataCache?: boolean;
  /** As the launch key of that name. */
  readonly patchRoom?: number | string;
  /** Receives what the game prints. Not on a Wii. */
  readonly onOutput?: (text: string) => void;
}

/** A game under the debugger. On Dolphin, reads and writes also work while it runs. */
export interface Game {
  readonly running: boolean;
  /** The modules in memory now. */
  modules(): Promise<LoadedModule[]>;
  /** Evaluates an expression as Watch does; at a stop, in the top frame. */
  read(expression: string, options?: ReadOptions): Promise<GameValue>;
  /**
   * Evaluates an expression as the Debug Console does, so it may call the game's functions and
   * assign. A call needs a stop. It gives containers as their elements, and null for `void`.
   */
  call(expression: string, options?: { readonly signal?: AbortSignal }): Promise<GameValue>;
  /** A string is text for a `char` array, and otherwise an expression, such as an enumerator. */
  write(expression: string, value: number | bigint | boolean | string): Promise<void>;
  readMemory(address: number, length: number): Promise<Uint8Array>;
  writeMemory(address: number, bytes: Uint8Array): Promise<void>;
  /** On a function, an address or a line. Rejects unless it binds, or waits for its module. */
  setBreakpoint(
    where: string | number | PlaceSource,
    options?: BreakpointOptions,
  ): Promise<Breakpoint>;
  resume(): Promise<void>;
  pause(): Promise<Stop>;
  /** The stop that the game is at, or else its next. After a time-out the game still runs. */
  waitForStop(options?: { readonly timeoutMs?: number }): Promise<Stop>;
  /**
   * Puts the objects that have been compiled since `connect` into the game, stopped or running. It
   * rejects, and changes nothing, where that is not safe.
   */
  applyChanges(): Promise<{
    readonly functions: readonly string[];
    readonly notes: readonly string[];
  }>;
  revertChanges(): Promise<void>;
  /** Writes the stop to a file that `openDump` opens. */
  saveSnapshot(path: string): Promise<void>;
  /** Leaves the game running with no breakpoint, and closes the connection. */
  detach(): Promise<void>;
}

export interface ReadOptions {
  /**
   * Gives a string class as text, a map as `[key, value]` pairs, a smart pointer as its address, an
   * optional as its value or null, and any other container as an array. Default: their plain members.
   */
  readonly containers?: boolean;
}

/**
 * Numbers and pointers are numbers, 64-bit integers bigints, `char` arrays and pointers text (or
 * null), and enums names where they have one. An object includes the members of its bases.
 */
export type GameValue =
  number | bigint | boolean | string | null | GameValue[] | { [member: string]: GameValue };

export interface LoadedModule extends ModuleInfo {
  /** Of its header, or else its start. */
  readonly address: number;
  readonly sections: readonly {
    readonly index: number;
    readonly name: string;
    readonly address: number;
    readonly size: number;
    readonly executable: boolean;
  }[];
  /** The ids of the others that it is linked against; 0 is the main program. */
  readonly imports: readonly number[];
}

export interface BreakpointOptions {
  readonly condition?: string;
  /** `5`, `>= 5` or `% 5`. */
  readonly hitCondition?: string;
}

export interface Breakpoint {
  remove(): Promise<void>;
}

export interface Stop {
  readonly reason: 'breakpoint' | 'exception' | 'pause';
  /** For an exception, what happened: `write to 0x00000010`. */
  readonly description?: string;
  /** Those that were hit. */
  readonly breakpoints: readonly Breakpoint[];
  /** Innermost first, and 100 frames at the most. */
  readonly stack: readonly StackFrame[];
}

export interface StackFrame {
  readonly name: string;
  readonly address: number;
  readonly source?: PlaceSource;
}
