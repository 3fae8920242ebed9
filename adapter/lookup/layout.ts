/** How a type lies in memory. Offsets count bytes from the start of the outermost type. */
export interface TypeLayout {
  readonly name: string;
  readonly kind: 'struct' | 'class' | 'union' | 'enum' | 'other';
  readonly size: number;
  /** Its own, in order. Those of a nameless struct or union stand in its place. */
  readonly members: readonly MemberLayout[];
  readonly bases: readonly BaseLayout[];
  /** What the name stands for, where it is a typedef. */
  readonly aliasOf?: string;
  /** Of an enum. A value beyond 2^53 is a string of digits. */
  readonly enumerators?: readonly { readonly name: string; readonly value: number | string }[];
}

export interface MemberLayout {
  readonly name: string;
  readonly type: string;
  readonly offset: number;
  readonly size: number;
  /** For a bit field: bits from the top of the byte at `offset`. */
  readonly bitOffset?: number;
  readonly bitSize?: number;
}

export interface BaseLayout extends TypeLayout {
  /** Absent for a virtual base that only a live object can place; its members count from itself. */
  readonly offset?: number;
  readonly virtual: boolean;
}
