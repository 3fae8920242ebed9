import type { Formula } from '../expressions/formula';
import type { MachineState } from '../game/game-state';
import type { Returned } from '../variables/return-value';

/** Why the game has stopped, as the user is told. */
export interface StopCause {
  readonly kind:
    | 'entry'
    | 'pause'
    | 'step'
    | 'goto'
    | 'breakpoint'
    | 'function breakpoint'
    | 'instruction breakpoint'
    | 'data breakpoint'
    | 'module'
    | 'exception'
    | 'exit';
  /** A short sentence: `health changed from 3 to 2`. */
  readonly text?: string;
  readonly breakpointIds?: readonly number[];
  readonly crash?: Crash;
  readonly exitStatus?: number;
  /** After a step out. */
  readonly returned?: Returned;
  /** How many of the inlined calls that start at PC are not yet entered. Default: all of them. */
  readonly hiddenInlines?: number;
}

export interface Crash {
  /** `DSI`, `OSPanic`. */
  readonly id: string;
  /** In plain words: `write to 0x00000010`. */
  readonly description: string;
  /** The state to show in place of the CPU's own, which is inside a handler. */
  readonly context?: MachineState;
}

/**
 * One reason to have a breakpoint at an address. Several may share it; each is asked in turn,
 * and the game stops if any gives a cause.
 */
export interface Reason {
  readonly address: number;
  onHit(machine: MachineState): Promise<StopCause | undefined>;
  /** Set where a hit does nothing at all unless this holds. */
  readonly condition?: {
    /** At the latest hit. */
    wasFalse(): boolean;
    compile(machine: MachineState): Promise<Formula | undefined>;
  };
  /** It neither changes the game nor minds a guard in its code. */
  readonly ignoresCode?: boolean;
}

/** Text for the user's console. `game` and `game error` are its own stdout and stderr. */
export type Output = (
  category: 'game' | 'game error' | 'log' | 'notice' | 'warning',
  text: string,
) => void;

/** A reason that acts and lets the game go on. */
export function silently(
  address: number,
  act: (machine: MachineState) => Promise<unknown> | void,
): Reason {
  return { address, onHit: async (machine) => void (await act(machine)) };
}
