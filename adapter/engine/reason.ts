import type { Value } from './expressions';
import type { Halt } from './machine';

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
    | 'exception';
  /** A short sentence: `health changed from 3 to 2`. */
  readonly text?: string;
  readonly breakpointIds?: readonly number[];
  readonly crash?: Crash;
  /** After a step out. */
  readonly returned?: { readonly from: string; readonly value: Value };
  /** How many of the inlined calls that start at PC are not yet entered. Default: all of them. */
  readonly hiddenInlines?: number;
}

export interface Crash {
  /** `DSI`, `OSPanic`. */
  readonly id: string;
  /** In plain words: `write to 0x00000010`. */
  readonly description: string;
  /** The state to show in place of the CPU's own, which is inside a handler. */
  readonly context?: Halt;
}

/**
 * One reason to have a breakpoint at an address. Several may share it; each is asked in turn,
 * and the game stops if any gives a cause.
 */
export interface Reason {
  readonly address: number;
  onHit(halt: Halt): Promise<StopCause | undefined>;
}

/** Text for the user's console. `game` is the game's own output. */
export type Output = (category: 'game' | 'log' | 'notice' | 'warning', text: string) => void;
