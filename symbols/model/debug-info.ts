import type {
  AddressRange,
  FunctionInfo,
  LineRow,
  LinkAddress,
  SourceFile,
  Unit,
  Variable,
} from './code';
import type { Enumerator, EnumType, Type } from './types';

/** Receives a whole sentence for the user: what is wrong, in which file, and what to do. */
export type Warn = (message: string) => void;

/**
 * What a reader knows of one program. Queries decode only what they need, and return the same
 * object for the same thing. They do not throw: a damaged unit warns once and answers nothing.
 */
export interface DebugInfo {
  /** For people: `DWARF 5`, `DWARF 1 in 709 objects`. */
  readonly description: string;
  functionAt(address: LinkAddress): FunctionInfo | undefined;
  /** Rows that overlap the range or lie empty inside it, by address and then in table order. */
  linesIn(range: AddressRange): readonly LineRow[];
  /** The files with code whose last path component is `baseName`, ignoring case. */
  filesNamed(baseName: string): readonly SourceFile[];
  /** Every row of a file from `filesNamed`, across all units. */
  linesOf(file: SourceFile): readonly LineRow[];
  /** Functions whose qualified name is `name` or ends in `::name`, template arguments aside. */
  findFunctions(name: string): readonly FunctionInfo[];
  /** Functions into which a function of that name was inlined. */
  findInliners(name: string): readonly FunctionInfo[];
  /**
   * Definitions of globals, file statics and static members, by qualified name.
   * @param wanted Lets a reader skip namesakes at other addresses, of which there can be hundreds.
   */
  findVariables(name: string, wanted?: LinkAddress): readonly Variable[];
  /** By qualified name, without `struct`. A definition wins, and one in `near` before others. */
  findType(name: string, near?: Unit): Type | undefined;
  findEnumerator(name: string, near?: Unit): { type: EnumType; enumerator: Enumerator } | undefined;
  /** The units that have macros. */
  macroUnits?(): readonly Unit[];
  /** Every unit, decoded one by one. Costly on a whole game. */
  units(): Iterable<Unit>;
}

/** How to find the caller's registers at one instruction, from call-frame information. */
export interface FrameRules {
  /** The caller's r1 is this register plus this offset. */
  readonly cfa: { readonly register: number; readonly offset: number };
  /** By model register number. A register that is absent still holds the caller's value. */
  readonly saved: ReadonlyMap<number, SavedRegister>;
}

export type SavedRegister =
  | { readonly kind: 'stack'; readonly cfaOffset: number }
  | { readonly kind: 'register'; readonly register: number }
  | { readonly kind: 'lost' };
