import type { Target } from '../../../gdb-proxy/target';
import type { Image } from '../../../symbols/image';
import type { Build, KnownModule, ModuleFormat, Warn } from '../../../symbols/model';
import type { ImageSet } from '../game/image-set';
import type { Reason } from '../stops/reason';

/** One stay of a module in memory. */
export interface LoadedModule {
  /** What users and editors know it by. */
  readonly id: number;
  readonly name: string;
  readonly format: ModuleFormat;
  readonly address: number;
  readonly image: Image;
  /** Absent where the build knows nothing of it. */
  readonly known?: KnownModule;
  /** The ids that it is linked against, with 0 for the main program. */
  readonly imports: readonly number[];
}

export interface LoaderHost {
  readonly build: Build;
  readonly images: ImageSet;
  /** A reconnection replaces it. */
  readonly target: Target;
  readonly warn: Warn;
}

/** All that the engine knows of one way in which code gets into a game. */
export interface ModuleLoader {
  /** A module stays the same object for as long as it stays in memory. */
  readonly loaded: readonly LoadedModule[];
  /** The most breakpoints that `arm` gives. */
  readonly hookSlots: number;
  /** Whether its hooks, once armed, see every change. */
  readonly seesEveryChange: boolean;
  /** Set where a module is seen only after its code has begun to run. */
  readonly whyLate?: string;
  /** It needs its hooks even while nobody waits for a module. */
  readonly isAlwaysArmed?: boolean;
  /** Finds out what is loaded, whatever has happened unseen. */
  refresh(): Promise<void>;
  /** A quick look for what the hooks cannot see, such as a reset. */
  check(): Promise<void>;
  /** @param isPatched Whether a module has trap words in it. */
  arm(isPatched: (module: LoadedModule) => boolean): Armed;
  /** The game runs, or has run, with no hooks. */
  disarm?(): void;
}

/** Where a loader stops the game to learn of changes. */
export interface Armed {
  readonly hooks: readonly Reason[];
  /** Words that a load writes to. A write to one is answered with `onWrite`. */
  readonly watched?: readonly number[];
  readonly onWrite?: () => Promise<void>;
  /** Whether a standing breakpoint must stay out for now, as its word may be rewritten or copied. */
  readonly lifts?: (address: number) => boolean;
}

export type LoaderKind = new (host: LoaderHost, onChange: () => void) => ModuleLoader;
