import type { Type } from '../../../../symbols/model';
import type { Value } from '../../values/value';

/** One run of one of the game's functions. */
export interface Call {
  readonly name: string;
  readonly address: number;
  /** With `this` first. */
  readonly arguments: readonly Argument[];
  readonly returns: Type;
  /** The result goes where a hidden first argument points. */
  readonly returnsInMemory: boolean;
}

export type Argument =
  | { readonly kind: 'integer'; readonly value: bigint; readonly size: number }
  | { readonly kind: 'float'; readonly value: number; readonly size: number }
  /** Passed as the address of a copy. */
  | { readonly kind: 'copy'; readonly bytes: Uint8Array };

/** Runs a call in the game. Only the Debug Console and the library's `call` have one. */
export type Caller = (call: Call) => Promise<Value>;
