import type { LinkAddress, SourceFile } from './code';
import type { DebugInfo, FrameRules } from './debug-info';

export interface Section {
  /** The ELF index, which is also the index in a REL's section table. */
  readonly index: number;
  readonly name: string;
  readonly address: LinkAddress;
  readonly size: number;
  readonly executable: boolean;
  readonly writable: boolean;
}

/** A name from a symbol table or a map. */
export interface LinkerSymbol {
  /** As the linker has it: mangled. */
  readonly name: string;
  readonly address: LinkAddress;
  /** 0 where unknown. */
  readonly size: number;
  readonly kind: 'function' | 'object' | 'label';
  readonly global: boolean;
  /** The object or source file that it came from, where known. */
  readonly origin?: string;
  /** A label from a list with no sizes. What follows it may be anything, so it names only itself. */
  readonly isPoint?: boolean;
}

export interface SymbolTable {
  /** By address. */
  readonly all: readonly LinkerSymbol[];
  /** The function or object that covers an address, else the nearest label of its section. */
  at(address: LinkAddress): LinkerSymbol | undefined;
  /** By exact linker name. */
  named(name: string): readonly LinkerSymbol[];
  /** By linker name, or by plain or qualified C++ name with or without parameters: all overloads. */
  find(name: string): readonly LinkerSymbol[];
}

/** Everything known of one binary: the main program or a module. */
export interface Program {
  /** The file that its symbols came from. */
  readonly path: string;
  readonly entry?: LinkAddress;
  /** The sections that occupy memory, by address. */
  readonly sections: readonly Section[];
  readonly symbols: SymbolTable;
  /** Read on first use. Answers nothing where the build has no debug info. */
  readonly debug: DebugInfo;
  readonly hasDebugInfo: boolean;
  frameRulesAt(address: LinkAddress): FrameRules | undefined;
  /** The file's bytes, where it has them. A module's are not yet relocated. */
  bytesAt(address: LinkAddress, length: number): Uint8Array | undefined;
  /** Where no linker wrote an ELF: the objects that it was put together from. */
  readonly parts?: readonly { readonly path: string; readonly sections: readonly Section[] }[];
}

/** `program` is any code that lies in one block at a known address. */
export type ModuleFormat = 'REL' | 'RSO' | 'Kamek' | 'program' | 'Gecko';

/** A word of the game that a loader points at a place in the module. */
export interface Hook {
  readonly address: number;
  readonly kind: 'branch' | 'pointer';
  /** From the start of the module. */
  readonly offset: number;
}

/** A Kamek module's hooks in one version of the game, such as `E1`. */
export interface HookSet {
  readonly version: string;
  readonly hooks: readonly Hook[];
}

/** What a running game tells of itself. */
export interface RunningGame {
  readonly id?: string;
  readonly revision?: number;
  /** The main program's code. */
  readonly code?: { readonly address: number; readonly bytes: Uint8Array };
}

/** A module that the build can describe, loaded or not. */
export interface KnownModule {
  /** A REL's own. Where there is none, or no file gives it, it is a negative number of ours. */
  readonly id: number;
  readonly format: ModuleFormat;
  /** Where its first section lies, if that is known beforehand. */
  readonly address?: number;
  readonly hookSets?: readonly HookSet[];
  /** The name in an RSO's header. */
  readonly linkName?: string;
  /** Its symbols are points, which its code in memory can give sizes to. */
  readonly lacksCode?: boolean;
  /** It is not the game's own, and so may patch the game. */
  readonly isMod?: boolean;
  /** No file gave the id, so a module of that id in memory may be another. */
  readonly isIdGuessed?: boolean;
  readonly name: string;
  /** Where its symbols come from; absent where only the .rel was found. */
  readonly symbolFile?: string;
  /** Read on first use. */
  readonly program: Program | undefined;
}

export interface SourceResolver {
  /** The file on this machine, or undefined where none matches. */
  toLocal(file: SourceFile): string | undefined;
  /** The files of a program that stand for a local file. */
  filesFor(localPath: string, program: Program): readonly SourceFile[];
}

export interface RebuiltObject {
  readonly path: string;
  /** Absent for a new one. */
  readonly before?: Uint8Array;
  readonly after: Uint8Array;
}

/** What has become of a build's objects since it was opened. */
export interface Rebuilds {
  readonly objects: readonly string[];
  /** Starts to keep copies of the build's files. A small build has them once this resolves. */
  follow(): Promise<void>;
  /** Any build has. */
  keep(): Promise<void>;
  release(): void;
  changed(): RebuiltObject[];
  added(): RebuiltObject[];
}

/** A game as it lies on disk: its main program, its modules and its sources. */
export interface Build {
  readonly main: Program;
  readonly modules: readonly KnownModule[];
  readonly sources: SourceResolver;
  readonly rebuilds?: Rebuilds;
  /** The modules with code from a local source file, found without reading the others. */
  modulesWithSource(localPath: string): readonly KnownModule[];
  /** The modules that define a function or variable, by any name that `SymbolTable.find` takes. */
  modulesWithSymbol(name: string): readonly KnownModule[];
  /** Set where the files leave something open that the running game can settle. */
  readonly unsettled?: {
    readonly needsCode: boolean;
    settle(game: RunningGame): Promise<Build>;
  };
}
