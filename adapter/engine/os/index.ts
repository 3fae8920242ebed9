import type { Image } from '../../../symbols/image';
import type { CrashFilterId } from '../crashes/filters';
import type { GameState, Memory } from '../game/game-state';
import type { GuestOs } from '../game/guest-os';
import type { ImageSet } from '../game/image-set';
import type { Logger } from '../output/loggers';
import type { Reason } from '../stops/reason';
import { libogc } from './libogc';
import { newlib } from './newlib';
import { sdk } from './sdk';

/** Calls by which a game gives up, such as a failed assertion's. */
export interface FatalCalls {
  readonly filter: CrashFilterId;
  readonly reasons: readonly Reason[];
  inModule?(memory: Memory, module: Image): Promise<Reason[]>;
}

/** An OS or a C library. Programs mix their functions, so only `open` is for one kind alone. */
export interface OsKind {
  /** Undefined for a program that runs on another kernel. */
  open?(images: ImageSet): GuestOs | undefined;
  readonly loggers?: readonly Logger[];
  /** Functions that end the program and take its status, the best first. */
  readonly exits?: readonly string[];
  /** The functions of those calls, which a dump may find the game in. */
  readonly givesUpIn?: readonly string[];
  fatalCalls?(game: GameState): FatalCalls | undefined;
}

/** The first that knows a program has it. */
export const OS_KINDS: readonly OsKind[] = [libogc, sdk, newlib];

const nothing = (): Promise<undefined> => Promise.resolve(undefined);

/** For a game that is known by nothing but its stub. */
export const NO_OS: GuestOs = {
  globals: [],
  threads: () => Promise.resolve([]),
  thread: nothing,
  runningThread: nothing,
  contextOf: nothing,
  floatContext: nothing,
  codeAt: () => undefined,
  interruptedBy: nothing,
  crashHandlers: () => [],
};

export function openOs(images: ImageSet): GuestOs {
  return OS_KINDS.map((kind) => kind.open?.(images)).find(Boolean) ?? NO_OS;
}
