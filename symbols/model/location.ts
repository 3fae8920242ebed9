import type { AddressRange, LinkAddress } from './code';

/** Registers as the model numbers them: 0-31 are r0-r31 and 32-63 are f0-f31. */
export const FIRST_FLOAT_REGISTER = 32;
export const CONDITION_REGISTER = 64;
export const LINK_REGISTER = 65;
export const COUNT_REGISTER = 66;
/**
 * Numbers from here up are no registers. Each stands for an argument that the optimiser stopped
 * passing, and only `registerOnEntry` and a call site's arguments use them.
 */
export const FIRST_PARAMETER_KEY = 0x1000;

/** Where a value lives. With no entry for an address, it has no home there. */
export interface Location {
  readonly entries: readonly LocationEntry[];
  /**
   * One place stands for the whole function, as in DWARF 1. It holds only between the prologue
   * and the epilogue, and a volatile register may have been reused.
   */
  readonly coarse: boolean;
}

export interface LocationEntry {
  /** Absent where the place holds everywhere. */
  readonly range?: AddressRange;
  readonly place: Home;
}

export type Home =
  | { readonly kind: 'static'; readonly address: LinkAddress }
  | { readonly kind: 'register'; readonly register: number }
  | { readonly kind: 'registerPair'; readonly high: number; readonly low: number }
  | { readonly kind: 'relative'; readonly register: number; readonly offset: number }
  | { readonly kind: 'constant'; readonly bytes: Uint8Array }
  | { readonly kind: 'computed'; evaluate(host: LocationHost): Promise<Piece[]> };

/** The frame that a computed place is worked out in. Each answer is undefined where unknown. */
export interface LocationHost {
  /** Big-endian: 4 bytes, or the 8 of a double for a float register. */
  register(register: number): Promise<Uint8Array | undefined>;
  registerOnEntry(register: number): Promise<Uint8Array | undefined>;
  /** Whether a 64-bit argument may have come in this register and the next. */
  mayStartPair(register: number): boolean;
  memory(address: number, length: number): Promise<Uint8Array | undefined>;
  frameBase(): Promise<number | undefined>;
  /** r1 as it was when the function was called. */
  callFrameAddress(): Promise<number | undefined>;
  toRuntime(address: LinkAddress): number | undefined;
}

/** Part of a value, in memory order. Without `bits` it is the whole value. */
export type Piece = { readonly bits?: number } & (
  | { readonly kind: 'memory'; readonly address: number }
  | { readonly kind: 'register'; readonly register: number }
  /** A computed number; a narrower value is its low-order (last) bytes. */
  | { readonly kind: 'number'; readonly bytes: Uint8Array }
  /** The value's own bytes, from the first. */
  | { readonly kind: 'bytes'; readonly bytes: Uint8Array }
  /** A pointer that was optimised away, though what it pointed to may be known. */
  | { readonly kind: 'implicitPointer'; readonly target?: Location; readonly offset: number }
  | { readonly kind: 'missing' }
);
