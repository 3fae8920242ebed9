import type * as z from 'zod';
import { resolveTyped } from '../../symbols/build/expand-paths';
import type { PlacedFile } from '../../symbols/build/options';
import { expandTyped } from '../../symbols/typed-path';
import { AUTO_DISC } from './defaults';
import { attachSchema, launchSchema, type RequestKind } from './schema';
import { checkKeys, checkValues } from './validate';

/** Every path is absolute. An absent list means "look in the usual places". */
interface CommonConfig {
  readonly program: string;
  readonly cwd: string;
  readonly debugInfo: string | undefined;
  readonly symbols: string[] | undefined;
  readonly objects: string[] | undefined;
  readonly modules: (string | PlacedFile)[] | undefined;
  readonly sourceMap?: Record<string, string>;
  readonly skipFiles: readonly string[];
  readonly patchRoom?: number | { readonly start: number; readonly end: number };
  readonly stopOnEntry: boolean;
  readonly gameOutput: boolean;
  readonly conditionsInGame: boolean;
  readonly verbose: boolean;
  readonly fastStops: boolean;
  readonly flushDataCache: boolean;
  /** About keys that were ignored, for the user to see. */
  readonly warnings: readonly string[];
}

export interface AttachConfig extends CommonConfig {
  readonly request: 'attach';
  readonly target: string;
  readonly dump?: string;
  /** In seconds. */
  readonly waitForTarget: number;
}

export interface DolphinConfig extends CommonConfig {
  readonly request: 'launch';
  /** A path, or `AUTO_DISC`. */
  readonly game: string;
  /** A path, or a bare name to look up. */
  readonly dolphin?: string;
  readonly dolphinArgs: readonly string[];
  readonly headless: boolean;
  readonly mmu: boolean;
}

export type LaunchConfig = AttachConfig | DolphinConfig;

/** Checks the arguments of a `launch` or `attach` request. Throws a UserError that names the key. */
export function parseLaunchConfig(args: unknown, request: 'attach'): AttachConfig;
export function parseLaunchConfig(args: unknown, request: 'launch'): DolphinConfig;
export function parseLaunchConfig(args: unknown, request: RequestKind): LaunchConfig;
export function parseLaunchConfig(args: unknown, request: RequestKind): LaunchConfig {
  // Some editors write null for a key that is not set.
  const entries = Object.entries(typeof args === 'object' ? (args ?? {}) : {});
  const given = Object.fromEntries(entries.filter(([, value]) => value !== null));
  const warnings = checkKeys(given, request);

  if (request === 'attach') {
    const values = checkValues(attachSchema, given);
    const paths = resolvePaths(values);
    const target = resolveIfPath(paths.cwd, values.target.trim());
    return {
      ...values,
      ...paths,
      request,
      warnings,
      target,
      ...(values.dump && { dump: resolveTyped(paths.cwd, values.dump) }),
    };
  }
  const values = checkValues(launchSchema, given);
  const paths = resolvePaths(values);
  return {
    ...values,
    ...paths,
    request,
    warnings,
    game:
      values.game === AUTO_DISC
        ? AUTO_DISC
        : resolveTyped(paths.cwd, values.game ?? values.program),
    dolphin: values.dolphin && resolveIfPath(paths.cwd, values.dolphin),
    fastStops: true,
    flushDataCache: true,
  };
}

type Paths = Pick<
  CommonConfig,
  'cwd' | 'program' | 'debugInfo' | 'symbols' | 'objects' | 'modules' | 'sourceMap' | 'skipFiles'
> & { patchRoom: LaunchConfig['patchRoom'] };

function resolvePaths(values: z.output<typeof attachSchema | typeof launchSchema>): Paths {
  const cwd = resolveTyped(process.cwd(), values.cwd ?? '.');
  const one = (path: string): string => resolveTyped(cwd, path);
  const list = (paths?: string | string[]): string[] | undefined =>
    paths === undefined ? undefined : [paths].flat().map(one);
  return {
    cwd,
    program: one(values.program),
    debugInfo: values.debugInfo && one(values.debugInfo),
    skipFiles: values.skipFiles.map((glob) =>
      glob.replace(/^(!?)(.*)/s, (_, not: string, rest: string) => not + expandTyped(rest)),
    ),
    patchRoom: roomOf(values.patchRoom),
    symbols: list(values.symbols),
    objects: list(values.objects),
    modules:
      values.modules === undefined
        ? undefined
        : [values.modules]
            .flat()
            .map((entry) =>
              typeof entry === 'string'
                ? one(entry)
                : { file: one(entry.file), address: Number(entry.address) },
            ),
    sourceMap:
      values.sourceMap &&
      Object.fromEntries(Object.entries(values.sourceMap).map(([from, to]) => [from, one(to)])),
  };
}

/** Leaves host names and command names alone. */
export function resolveIfPath(cwd: string, typed: string): string {
  const text = expandTyped(typed);
  return /[\\/]/.test(text) && !text.includes('://') ? resolveTyped(cwd, text) : text;
}

export function roomOf(given: number | string | undefined): LaunchConfig['patchRoom'] {
  if (typeof given !== 'string') return given;
  const [start = 0, end = 0] = given.split('-').map(Number);
  return { start, end };
}
