import type { LinkAddress } from './code';
import type { LocationHost } from './location';

/** The types of a program, whichever format described them. Readers may decode fields lazily. */
export type Type =
  | VoidType
  | ScalarType
  | PointerType
  | MemberPointerType
  | ArrayType
  | RecordType
  | EnumType
  | FunctionType
  | TypedefType
  | QualifiedType;

export interface VoidType {
  readonly kind: 'void';
}

export interface ScalarType {
  readonly kind: 'scalar';
  readonly name: string;
  readonly size: number;
  readonly encoding: 'integer' | 'char' | 'bool' | 'float' | 'opaque';
  readonly signed: boolean;
}

export interface PointerType {
  readonly kind: 'pointer';
  readonly sigil: '*' | '&' | '&&';
  readonly target: Type;
}

export interface MemberPointerType {
  readonly kind: 'memberPointer';
  readonly size: number;
  readonly owner: Type;
  readonly target: Type;
}

/** One dimension: `int[2][3]` is an array of arrays. */
export interface ArrayType {
  readonly kind: 'array';
  readonly element: Type;
  /** Absent where the bound is unknown. */
  readonly count?: number;
  /** For a variable-length array: its count in a frame that is at `address`, if that is known. */
  readonly countIn?: (host: LocationHost, address: LinkAddress) => Promise<number | undefined>;
}

export interface RecordType {
  readonly kind: 'record';
  readonly keyword: 'struct' | 'class' | 'union';
  /** Qualified as far as the format tells. Absent for a nameless type. */
  readonly name?: string;
  readonly size: number;
  /** False only where the program has no one definition of it: readers complete declarations. */
  readonly complete: boolean;
  /** It is only declared, and different types have its name, so a search by name must not help. */
  readonly ambiguous?: boolean;
  readonly bases: readonly BaseClass[];
  readonly members: readonly Member[];
  readonly staticMembers: readonly StaticMember[];
  /** Types and numbers, with packs opened. DWARF 1 has none. */
  templateArguments?(): readonly (Type | bigint)[];
  /** Those that it declares itself, with code or without. DWARF 1 has none. */
  methods?(): readonly Prototype[];
}

/** A function as it is declared. */
export interface Prototype {
  /** Without its class. */
  readonly name: string;
  readonly linkageName?: string;
  /** Without `this`. */
  readonly type: FunctionType;
  /** The type of `this`, where it takes one. */
  readonly self?: Type;
  /** Of a virtual method, from the vtable pointer. */
  readonly vtableOffset?: number;
  /** The compiler supplied it, or it is `= default`. */
  readonly isImplicit?: boolean;
}

export interface BaseClass {
  readonly type: Type;
  /** From the start of the derived object. Meaningless for a virtual base with `vtableSlot`. */
  readonly offset: number;
  readonly virtual: boolean;
  /** GCC: where, relative to the object's vtable pointer, a virtual base's offset is stored. */
  readonly vtableSlot?: number;
}

export interface Member {
  /** Absent for a nameless struct or union. */
  readonly name?: string;
  readonly type: Type;
  readonly offset: number;
  /** For a bit field: bits from the top of the byte at `offset`, which starts its storage unit. */
  readonly bitOffset?: number;
  readonly bitSize?: number;
}

/** Unless it is a constant, its storage is the global variable `Class::name`. */
export interface StaticMember {
  readonly name: string;
  readonly type: Type;
  readonly constant?: Uint8Array;
}

export interface EnumType {
  readonly kind: 'enum';
  readonly name?: string;
  readonly size: number;
  readonly signed: boolean;
  /** An `enum class`. */
  readonly scoped: boolean;
  readonly enumerators: readonly Enumerator[];
}

export interface Enumerator {
  readonly name: string;
  readonly value: bigint;
}

export interface FunctionType {
  readonly kind: 'function';
  readonly returns: Type;
  readonly parameters: readonly Type[];
  readonly variadic: boolean;
}

export interface TypedefType {
  readonly kind: 'typedef';
  readonly name: string;
  readonly target: Type;
}

export interface QualifiedType {
  readonly kind: 'qualified';
  readonly qualifier: 'const' | 'volatile';
  readonly target: Type;
}
