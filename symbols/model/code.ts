import type { Location } from './location';
import type { Prototype, Type } from './types';

/**
 * A section and an offset, folded into one number: every section of a program has its own
 * stretch of link addresses. A linked program keeps its real addresses; the sections of a module
 * are laid out one after another, clear of zero. An `Image` turns them into addresses in the game.
 */
export type LinkAddress = number;

/** From `start` up to, not including, `end`. */
export interface AddressRange {
  readonly start: number;
  readonly end: number;
}

export function holds(range: AddressRange | undefined, address: number): boolean {
  return range !== undefined && address >= range.start && address < range.end;
}

/** A source file as the build named it. */
export interface SourceFile {
  /** Joined to the compilation folder where the format has one. May be bare, or a Windows path. */
  readonly path: string;
  /** The object it was compiled into, which tells files of one name apart. */
  readonly objectPath?: string;
}

export interface SourcePosition {
  readonly file: SourceFile;
  readonly line: number;
  /** From 1; absent where unknown. */
  readonly column?: number;
}

/** One row of a line table. It ends where the next row starts, so it can be empty. */
export interface LineRow extends AddressRange, SourcePosition {
  /** A recommended place to stop. Always true in formats that do not tell. */
  readonly isStatement: boolean;
  /** Tells blocks of one line apart; 0 where the format has none. */
  readonly discriminator: number;
}

export interface Variable {
  /** Qualified for globals and static members (`ns::Class::count`), bare for locals. */
  readonly name: string;
  readonly linkageName?: string;
  readonly role: 'parameter' | 'local' | 'static' | 'global';
  readonly type: Type;
  readonly location: Location;
  readonly declaration?: SourcePosition;
}

/** C++'s `using`, or a namespace alias. */
export interface Import {
  /** The namespace that it stands in, as `a::b::`. Empty at file level and in a function. */
  readonly into: string;
  /** The qualified name of what it brings in. */
  readonly target: string;
  /** What that is called here. Absent for `using namespace`. */
  readonly name?: string;
}

/** A function body, a block in one, or a call inlined into one. */
export interface Scope {
  readonly ranges: readonly AddressRange[];
  /** Parameters first, then locals and function statics, in source order. */
  readonly variables: readonly Variable[];
  readonly children: readonly Scope[];
  readonly imports?: readonly Import[];
  readonly inlined?: InlinedCall;
}

export interface InlinedCall {
  /** Qualified, without a parameter list. */
  readonly name: string;
  readonly entry: LinkAddress;
  readonly callSite?: SourcePosition;
  readonly returns: Type;
  /** Whose statics and types it sees. Link-time optimisation inlines across units. */
  readonly unit?: Unit;
}

/** A call that a function makes, as optimising compilers record it. */
export interface CallSite {
  /** The address after the call instruction. */
  readonly returnAddress: LinkAddress;
  readonly isTailCall: boolean;
  /** The callee's linkage name, for a direct call. */
  readonly callee?: string;
  /** In the callee's code, where this unit has it. GCC's copies (`name.part.0`) share one name. */
  readonly calleeAddress?: LinkAddress;
  /** The callee's address as seen from the caller's frame, for a call through a pointer. */
  readonly pointer?: Location;
  /** What each argument register held, as seen from the caller's frame. */
  readonly arguments: readonly { readonly register: number; readonly value: Location }[];
}

export interface FunctionInfo {
  /** Qualified, without a parameter list: `ns::Player::update`, `Player::~Player`. */
  readonly name: string;
  readonly linkageName?: string;
  readonly entry: LinkAddress;
  readonly ranges: readonly AddressRange[];
  readonly returns: Type;
  readonly frameBase?: Location;
  readonly body: Scope;
  readonly callSites: readonly CallSite[];
  readonly declaration?: SourcePosition;
  readonly unit: Unit;
  /** Only where the format lists every parameter, which CodeWarrior's does not. */
  prototype?(): Prototype | undefined;
}

export interface Macro {
  /** Absent for a constant. The last may end in `...`. */
  readonly parameters?: readonly string[];
  readonly body: string;
}

/** What one source file was compiled to. */
export interface Unit {
  readonly file: SourceFile;
  readonly language: 'c' | 'c++' | 'assembly' | 'other';
  /** Its variables are tracked from a function's first instruction, so no prologue need run. */
  readonly tracksLocations: boolean;
  /** The globals and file statics that it defines. */
  readonly variables: readonly Variable[];
  readonly functions: readonly FunctionInfo[];
  /** Every named type that it defines. */
  readonly types: readonly Type[];
  /** Those outside its functions. DWARF 1 records none. */
  readonly imports?: readonly Import[];
  /** As it is defined on a line, or else at the end of the unit. */
  macro?(name: string, at?: SourcePosition): Macro | undefined;
  /** Whether a plain struct of up to 8 bytes is returned in r3 and r4, where the file tells. */
  returnsStructsInRegisters?(): boolean | undefined;
}
