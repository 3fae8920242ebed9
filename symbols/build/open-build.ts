import { basename, dirname, join, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { groupBy } from '../collections';
import { sectionsOf } from '../elf';
import { isFile } from '../files';
import { KeptFiles } from '../kept-files';
import type { Build, Program, RunningGame, Warn } from '../model';
import { ObjectLibrary } from '../objects';
import { Progress } from '../progress';
import { SourceFinder } from '../sources/source-finder';
import { Workspace } from '../sources/workspace';
import { Stamps } from '../stamps';
import { type BuildFiles, CONVERTED_DWARF, findBuildFiles, ownerName } from './build-files';
import { asSpelledOnDisk, resolveTyped } from './expand-paths';
import { findMods } from './find-mods';
import { findModules, type ModuleFiles, NO_ID } from './find-modules';
import {
  isOtherProgram,
  type MainBinary,
  type MainFile,
  notTheMainProgram,
  openMainFile,
  readMainBinary,
} from './main-binary';
import { Module, pathsOf, separatePath } from './module';
import { ModuleSearch } from './module-search';
import { ObjectOwners } from './object-owners';
import type { BuildOptions } from './options';
import { createProgram, type DebugPlaces } from './program';
import { BuildFollower } from './rebuilds';
import { sourceClues } from './source-clues';
import { atMost, ignoreWarning, withoutRepeats } from './warnings';

export type { BuildOptions };

const MAX_LIKE_WARNINGS = 10;
const TOO_MANY_BAD_MODULES = 'More modules cannot be read. Build everything again.';
const TOO_MANY_BAD_OBJECTS =
  'More objects cannot be read. If they are not of this build, name its own with "objects".';

/** A build, with what only the commands need. */
export interface OpenedBuild extends Build {
  readonly modules: readonly Module[];
  readonly sources: SourceFinder;
  readonly files: BuildFiles;
  /** Like `modulesWithSource`, for a file that need not be on this machine. */
  modulesWithSourceNamed(baseName: string): readonly Module[];
}

/**
 * Reads the main program's symbols and finds the rest of the build, which is read when needed.
 * Rejects with a SymbolError where `program` or `symbols` cannot be used; all else only warns.
 */
export async function openBuild(given: BuildOptions): Promise<OpenedBuild> {
  const cwd = resolve(given.cwd);
  const path = asSpelledOnDisk(resolveTyped(cwd, given.program));
  const warn = withoutRepeats(given.warn);
  const options = { ...given, cwd, program: path, warn };
  const progress = new Progress(given.progress);

  KeptFiles.release(path);
  const mainFile = openMainFile(path, warn);
  if ('elf' in mainFile && mainFile.elf.relocatable) throw notTheMainProgram(path);
  const files = withOtherPrograms(findBuildFiles(dirname(path), options, progress), mainFile, warn);
  const { mods, rest } = findMods(files, mainFile, options);
  const rels = findModules(
    { ...files, modules: rest },
    given.modules !== undefined,
    warn,
    progress,
  );
  const stamps = new Stamps([
    path,
    'elf' in mainFile ? mainFile.elf.path : undefined,
    ...files.objects,
    ...[...rels, ...mods].flatMap((each) => [
      ...pathsOf(each),
      separatePath(each),
      ...(each.kamek?.objects ?? []),
    ]),
  ]);
  const { unchanged } = stamps;
  // Lets a connection that is being made meanwhile get on, and a cancellation in.
  await setImmediate();

  const warnOfObject = atMost(MAX_LIKE_WARNINGS, warn, TOO_MANY_BAD_OBJECTS);
  const library = new ObjectLibrary(warnOfObject, files.objects, progress, unchanged);
  const owners = new ObjectOwners(files);
  const placesOf = (id: number): DebugPlaces => ({
    library,
    progress,
    objects: owners.candidatesFor(id),
  });
  const owned = new Set(mods.map(({ listing }) => listing));
  const moduleNames = new Set(rels.map(({ name }) => name.toLowerCase()));
  moduleNames.delete(ownerName(path).toLowerCase());
  const listings = files.givenListings.filter(
    (l) => !owned.has(l) && !moduleNames.has(ownerName(l).toLowerCase()),
  );
  const { main, needsCode, hasVersions, inModules } = progress.during(
    `Reading ${basename(path)}`,
    () => {
      const read = readMainBinary(mainFile, path, listings, files, options);
      const separateFile = separateDwarf(options);
      return { ...read, main: createProgram(read.binary, { ...placesOf(0), separateFile }, warn) };
    },
  );
  const moduleFiles = numbered([...withRows(rels, inModules), ...mods]);

  // The source that is asked about is mostly of the program that was read last.
  const latestFirst = [main];
  const warnOfModule = atMost(MAX_LIKE_WARNINGS, warn, TOO_MANY_BAD_MODULES);
  const modules = moduleFiles.map((each) => {
    const places = (): DebugPlaces => ({ ...placesOf(each.id), typesFrom: () => main.debug });
    return new Module(each, places, warnOfModule, unchanged, (program) =>
      latestFirst.unshift(program),
    );
  });
  const named = given.debugInfo && resolveTyped(cwd, given.debugInfo);
  // umbra's launch.json names a file that it builds only on request, and that the objects make needless.
  if (named && !isFile(named) && !(basename(named) === CONVERTED_DWARF && main.hasDebugInfo)) {
    warn(`${named} does not exist, so "debugInfo" is ignored. Build it, or correct the path.`);
  }
  // Nobody has debug info for the retail game that a mod runs in.
  if (!main.hasDebugInfo && !modules.some(({ isMod }) => isMod)) warn(noDebugInfo(main));
  const settle = (running: RunningGame): Promise<Build> => openBuild({ ...options, running });
  const clues = sourceClues(() => latestFirst, owners, unchanged);
  const workspace = new Workspace(cwd, progress);
  const sources = new SourceFinder(workspace, given.sourceMap ?? {}, clues);
  const search = new ModuleSearch(modules, {
    library,
    owners,
    files,
    progress,
    warn: warnOfModule,
    unchanged,
  });
  return {
    main,
    modules,
    sources,
    files,
    rebuilds: new BuildFollower(
      path,
      files.objects,
      stamps,
      () => findBuildFiles(dirname(path), options, progress).objects,
    ),
    modulesWithSourceNamed: (baseName) => search.withSource(baseName, () => true),
    modulesWithSource: (localPath) =>
      search.withSource(
        basename(localPath),
        (program) => sources.filesFor(localPath, program).length > 0,
      ),
    modulesWithSymbol: search.withSymbol,
    unsettled: !given.running && (needsCode || hasVersions) ? { needsCode, settle } : undefined,
  };
}

/** A mod's ELF among the `symbols` would otherwise take the place of the game's. */
function withOtherPrograms(files: BuildFiles, main: MainFile, warn: Warn): BuildFiles {
  const others = files.givenListings.filter((path) => isOtherProgram(path, main));
  for (const path of others) {
    warn(
      `${path} is another program than the game, so it is taken as a module. Move it from "symbols" to "modules".`,
    );
  }
  return {
    ...files,
    givenListings: files.givenListings.filter((path) => !others.includes(path)),
    modules: [...new Set([...files.modules, ...others])],
    named: new Map([...others.map((path) => [path, undefined] as const), ...files.named]),
  };
}

/** The rows of a `.lst` name a REL that has no better symbols, whether or not its file is there. */
function withRows(rels: readonly ModuleFiles[], lists: MainBinary['inModules']): ModuleFiles[] {
  const all = [...rels];
  for (const { path, points: rows } of lists) {
    for (const [id, points] of groupBy(rows, (row) => row.id)) {
      const at = all.findIndex((each) => each.id === id);
      all[at < 0 ? all.length : at] = {
        id,
        name: `module ${id}`,
        ...all[at],
        rows: { path, points },
      };
    }
  }
  return all;
}

function numbered(modules: readonly ModuleFiles[]): ModuleFiles[] {
  let last = 0;
  return modules.map((each) => (each.id === NO_ID ? { ...each, id: --last } : each));
}

/**
 * Whether `openBuild` is all but sure to succeed, which a look at an ELF's headers tells.
 * Throws what it would reject with, where the program is no program at all.
 */
export function looksSound({ cwd, program, symbols }: Omit<BuildOptions, 'warn'>): boolean {
  if (symbols !== undefined || !/\.elf$/i.test(program)) return false;
  const file = openMainFile(asSpelledOnDisk(resolveTyped(cwd, program)), ignoreWarning);
  return 'elf' in file && !file.elf.relocatable && sectionsOf(file.elf).length > 0;
}

function separateDwarf({ program, cwd, debugInfo }: BuildOptions): string | undefined {
  const path = debugInfo ? resolveTyped(cwd, debugInfo) : join(dirname(program), CONVERTED_DWARF);
  return isFile(path) && path !== program ? path : undefined;
}

export function noDebugInfo({ path, symbols }: Program): string {
  const compile = 'compile with -sym on (CodeWarrior) or -g (GCC)';
  return symbols.all.length > 0
    ? `${path} has no debug info, only names. For source lines and variables, ${compile}.`
    : `${path} has no symbols. For names, set "symbols" to a map or a symbols.txt; for source lines and variables, ${compile} and use the ELF.`;
}
