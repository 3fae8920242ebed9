import type {
  Abilities,
  CoreRegisters,
  MemoryRange,
  RegisterName,
  Sample,
  SpecialRegister,
  TargetStop,
  Watchpoint,
} from '../target';

/** What should stop the game. */
export interface Points {
  readonly breakpoints: ReadonlySet<number>;
  readonly watchpoints: readonly Watchpoint[];
}

export const NO_POINTS: Points = { breakpoints: new Set(), watchpoints: [] };

export function withBreakpoints(points: Points, addresses: readonly number[]): Points {
  if (addresses.length === 0) return points;
  return { ...points, breakpoints: new Set([...points.breakpoints, ...addresses]) };
}

export interface RegisterAccess {
  core(): Promise<CoreRegisters>;
  floats(): Promise<Uint8Array[]>;
  word(name: SpecialRegister): Promise<number | undefined>;
  write(name: RegisterName, value: Uint8Array): Promise<void>;
}

/**
 * One kind of stub and its quirks. `StubTarget` checks arguments, keeps the run state and makes
 * a `Target` of it. Each way of running takes the points, to bring the stub in line with them.
 * Its stops carry PC unless it has neither watchpoints nor a need to step off.
 */
export interface Stub {
  readonly description: string;
  readonly abilities: Abilities;
  readonly registers: RegisterAccess;

  /** The first halt. */
  attach(): Promise<TargetStop>;
  /** Whether `run` is safe only straight after a `step`. */
  needsStepOff(points: Points): Promise<boolean>;
  step(points: Points): Promise<TargetStop>;
  run(points: Points): Promise<TargetStop>;
  /** Asks the outstanding `step` or `run` to end. Called at most once for each. */
  interrupt(): void;
  /** Changes the points during `run`, where the stub allows. */
  update?(points: Points): Promise<void>;

  read(address: number, length: number): Promise<Uint8Array | undefined>;
  write(address: number, bytes: Uint8Array): Promise<void>;
  /** During `run`, where the stub allows. */
  sample?(ranges: readonly MemoryRange[]): Promise<Sample>;
  /** The word at PC. Zero, which is no instruction, where it cannot be read. */
  instruction(): Promise<number>;

  /** Removes every point and lets the game go. `halted` is false if it could not be stopped. */
  release(halted: boolean): Promise<void>;
  /** Ends a halted game. */
  kill?(): Promise<void> | void;
}
