import { basename, dirname, join, sep } from 'node:path';
import { SymbolError } from '../errors';
import { kindOf } from '../files';
import type { Progress } from '../progress';
import { childPath, walkFiles, type WalkOptions } from '../walk';
import { DtkConfig } from './dtk-config';
import { expandPath, resolveTyped } from './expand-paths';
import type { BuildOptions } from './options';

/** umbra's converted DWARF, which lies beside the program or module that it describes. */
export const CONVERTED_DWARF = 'debug_info.o';

const OBJECT = /\.(o|obj)$/i;
const MODULE = /\.(plf|elf|rel|rso|sel|pul)$/i;
/** A disc has thousands of `.bin` files, so they are looked into only where `modules` says. */
const GIVEN_MODULE = /\.(plf|elf|rel|rso|sel|pul|bin)$/i;
const LISTING = /(?<!\.preplf)\.d?map$|symbols\.txt$/i;
const GIVEN_LISTING = /(?<!\.preplf)\.d?map$|symbols\.txt$|\.(lst|x|sel)$/i;
/** A folder too large to walk is no build folder, and most of its objects are other programs'. */
const MAX_OBJECTS_OF_HUGE_FOLDER = 3000;

/** The files of a build, sorted by kind but not yet opened. Each list has the nearest first. */
export interface BuildFiles {
  readonly objects: readonly string[];
  /** The files that may be modules. */
  readonly modules: readonly string[];
  /** Those that were named one by one, each with its address if that was given. */
  readonly named: ReadonlyMap<string, number | undefined>;
  readonly sels: readonly string[];
  /** Every `.rel` seen, since any of them can give a module its id. */
  readonly rels: readonly string[];
  /** What `symbols` names. */
  readonly givenListings: readonly string[];
  /** Maps and symbols.txt files that were merely found. */
  readonly foundListings: readonly string[];
  readonly config: DtkConfig | undefined;
  /** The program's symbols.txt in a decomp-toolkit project, where one was named. */
  readonly project: string | undefined;
}

export function findBuildFiles(
  folder: string,
  options: BuildOptions,
  progress: Progress,
): BuildFiles {
  return progress.during(`Looking for objects and modules in ${folder}`, (onFolder) => {
    const { cwd, warn } = options;
    const config = DtkConfig.read(join(folder, 'config.json'), warn);
    const found = scan(folder, options, config, onFolder);
    const named = new Map<string, number | undefined>();
    const given = (key: 'objects' | 'modules' | 'symbols', wanted: RegExp): string[] | undefined =>
      options[key]?.flatMap((entry) => {
        const pattern = typeof entry === 'string' ? entry : entry.file;
        const paths = expandPath(pattern, cwd, wanted, onFolder);
        const problem = `"${key}" matches no file at ${pattern}. Build it, or correct the path.`;
        if (paths.length === 0 && key === 'symbols') throw new SymbolError(problem);
        if (paths.length === 0) warn(problem);
        const path = resolveTyped(cwd, pattern);
        if (key === 'modules' && paths[0] === path)
          named.set(path, typeof entry === 'string' ? undefined : entry.address);
        return paths;
      });

    const objects = given('objects', OBJECT) ?? found.objects;
    const givenModules = given('modules', GIVEN_MODULE);
    const beside = listBeside(givenModules ?? []);
    const isRel = (path: string): boolean => /\.rel$/i.test(path);
    const own = [options.program, join(folder, `${ownerName(options.program)}.elf`)];
    const givenListings = [...new Set(given('symbols', GIVEN_LISTING))];
    return {
      objects: [...new Set(objects)].filter((path) => !path.endsWith(sep + CONVERTED_DWARF)),
      modules: [...new Set(givenModules ?? found.modules)].filter((path) => !own.includes(path)),
      named,
      sels: [...(givenModules ?? []), ...found.modules].filter((path) => /\.sel$/i.test(path)),
      rels: [...(givenModules ?? []), ...beside, ...found.modules].filter(isRel),
      givenListings,
      foundListings: [...beside.filter((path) => LISTING.test(path)), ...found.listings],
      config,
      project: [...givenListings, options.program].find((path) => basename(path) === 'symbols.txt'),
    };
  });
}

function scan(
  root: string,
  { warn, objects, modules }: BuildOptions,
  config: DtkConfig | undefined,
  onFolder: () => void,
): Record<'objects' | 'modules' | 'listings', string[]> {
  const found = { objects: [] as string[], modules: [] as string[], listings: [] as string[] };
  const visit = (folder: string, name: string): void => {
    if (OBJECT.test(name)) found.objects.push(childPath(folder, name));
    else if (MODULE.test(name)) found.modules.push(childPath(folder, name));
    else if (LISTING.test(name)) found.listings.push(childPath(folder, name));
  };
  const narrow: WalkOptions['narrow'] = (entries, level) =>
    config?.hasExtractedObjects && level < 2
      ? entries.filter(({ name }) => name !== 'obj' && name !== 'asm')
      : entries;
  // An extracted disc keeps its DOL in sys/ and its modules in files/.
  const discFiles = join(root, '..', 'files');
  const isDisc = basename(root) === 'sys' && kindOf(discFiles) === 'folder';
  for (const folder of isDisc ? [root, discFiles] : [root]) {
    if (walkFiles(folder, visit, { narrow, onFolder })) continue;
    found.objects.splice(MAX_OBJECTS_OF_HUGE_FOLDER);
    if (!(objects && modules)) {
      warn(
        `${folder} is too large to search to its end. If the build has objects or modules deep in it, name them with "objects" and "modules".`,
      );
    }
  }
  return found;
}

function listBeside(paths: readonly string[]): string[] {
  const files: string[] = [];
  for (const folder of new Set(paths.map((path) => dirname(path)))) {
    walkFiles(folder, (_, name) => files.push(childPath(folder, name)), { depth: 0 });
  }
  return files;
}

/** The program or module that a file is named after: `a.plf.MAP`, `a.symbols.txt`, `a/symbols.txt`. */
export function ownerName(path: string): string {
  const name = basename(path);
  if (/^symbols\.txt$/i.test(name)) return basename(dirname(path));
  return name.replace(
    /(\.(plf|elf|dol|rel|rso|pul|bin|xml|ini))?(\.d?map|[._-]symbols\.txt)?$/i,
    '',
  );
}
