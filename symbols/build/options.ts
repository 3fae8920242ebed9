import type { RunningGame, Warn } from '../model';
import type { ProgressListener } from '../progress';

/** Relative paths count from `cwd`. Each list takes files, folders and globs. */
export interface BuildOptions {
  /** The main ELF or DOL, or a map or symbols.txt where there is neither. */
  readonly program: string;
  /** The project's root, under which sources are looked for. */
  readonly cwd: string;
  /** A separate file of DWARF. Default: `debug_info.o` beside the program. */
  readonly debugInfo?: string;
  /** Maps and symbols.txt files, of the program and of modules. */
  readonly symbols?: readonly string[];
  /** Compiler objects. Default: those under the program's folder. */
  readonly objects?: readonly string[];
  /** The files of modules and mods. Default: those under the program's folder. */
  readonly modules?: readonly (string | PlacedFile)[];
  /** Build path prefix → local prefix. */
  readonly sourceMap?: Readonly<Record<string, string>>;
  /** Hears each warning once, also long after the build was opened. */
  readonly warn: Warn;
  readonly progress?: ProgressListener;
  readonly running?: RunningGame;
}

/** A module that nothing but the user knows the address of. */
export interface PlacedFile {
  readonly file: string;
  readonly address: number;
}
