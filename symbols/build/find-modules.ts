import { dirname, join } from 'node:path';
import { groupBy } from '../collections';
import { openElf } from '../elf/elf-file';
import { isFile, readFileHead } from '../files';
import type { ModuleRow } from '../maps/listing';
import type { KnownModule, ModuleFormat, Warn } from '../model';
import type { Progress } from '../progress';
import { parseRelId, REL_HEAD_SIZE } from '../rel/rel';
import { type BuildFiles, ownerName } from './build-files';
import { projectModules } from './dtk-project';
import type { KamekFiles } from './kamek-binary';
import { ignoreWarning, orWarn, warnOfFirst } from './warnings';

/** Where one module's parts lie. */
export interface ModuleFiles extends Pick<
  KnownModule,
  'id' | 'name' | 'isIdGuessed' | 'address' | 'hookSets' | 'linkName'
> {
  /** Default: REL. */
  readonly format?: ModuleFormat;
  readonly elf?: string;
  /** Of the ELF's sections, those that lie end to end in its block of memory. */
  readonly packed?: RegExp;
  readonly rel?: string;
  readonly rso?: string;
  readonly kamek?: KamekFiles;
  /** Its rows in a `.lst`. */
  readonly rows?: { readonly path: string; readonly points: readonly ModuleRow[] };
  /** A map or a symbols.txt. */
  readonly listing?: string;
}

/** Until all modules are found, and those without an id are numbered. */
export const NO_ID = -1;

const keyOf = (path: string): string => ownerName(path).toLowerCase();

/**
 * Finds the RELs. It pairs files by their names, and reads no more than each header. Sorted by id.
 * @param chosen The files were named by the user, so one that is no use is worth a warning.
 */
export function findModules(
  files: BuildFiles,
  chosen: boolean,
  warn: Warn,
  progress: Progress,
): ModuleFiles[] {
  const listingFor = listingFinder(files);
  const problems: string[] = [];
  const note: Warn = (problem) => problems.push(problem);
  const modules = new Map<string, ModuleFiles>();
  const pairs = pairUp(files);
  progress.during('Finding modules', (tick) => {
    for (const [index, { name, elf, rel }] of pairs.entries()) {
      tick(index, pairs.length);
      const key = name.toLowerCase();
      // decomp-toolkit makes the RELs from config.json, so it saves opening hundreds of them.
      const id = files.config?.moduleIds.get(key) ?? (rel && orWarn(note, () => readId(rel)));
      if (id && !modules.has(`${id} ${key}`)) {
        modules.set(`${id} ${key}`, { id, name, elf, rel, listing: listingFor(key, elf ?? rel) });
      } else if (
        !id &&
        elf &&
        !rel &&
        (chosen || /\.plf$/i.test(elf) || orWarn(ignoreWarning, () => openElf(elf).relocatable))
      ) {
        // The id is only an argument of elf2rel, so the module is known by the sizes of its sections.
        modules.set(elf, {
          id: NO_ID,
          isIdGuessed: true,
          name,
          elf,
          listing: listingFor(key, elf),
        });
      }
    }
  });
  // A tree that was configured but not built still has ids, and may have symbols.
  for (const [key, id] of chosen ? [] : (files.config?.moduleIds ?? [])) {
    const listing = modules.has(`${id} ${key}`) ? undefined : listingFor(key);
    if (listing) modules.set(`${id} ${key}`, { id, name: ownerName(listing), listing });
  }
  if (!chosen && !files.config && files.project !== undefined) {
    const { project } = files;
    const taken = new Set(
      [...modules.values()].flatMap(({ id, name }) => [id, name.toLowerCase()]),
    );
    for (const { position: id, listing } of orWarn(warn, () => projectModules(project)) ?? []) {
      const key = keyOf(listing);
      if (taken.has(id) || taken.has(key) || !isFile(listing)) continue;
      modules.set(`${id} ${key}`, { id, isIdGuessed: true, name: ownerName(listing), listing });
    }
  }
  warnOfFirst(warn, problems);
  return [...modules.values()].sort((a, b) => a.id - b.id);
}

/** A .plf goes before an .elf of its name, and both before a .rel that has neither. */
function pairUp(files: BuildFiles): Omit<ModuleFiles, 'id'>[] {
  const rels = groupBy(files.rels, keyOf);
  const byKind = groupBy(files.modules, (path) => path.slice(-3).toLowerCase());
  const loneRels = new Set(byKind.get('rel'));
  const elves = [...(byKind.get('plf') ?? []), ...(byKind.get('elf') ?? [])];
  const pairs = elves.map((elf) => {
    const rel = nearest(rels.get(keyOf(elf)), elf);
    if (rel) loneRels.delete(rel);
    return { name: ownerName(elf), elf, rel };
  });
  return [
    ...pairs,
    ...[...loneRels].map((rel) => ({ name: ownerName(rel), elf: elfBeside(rel), rel })),
  ];
}

function readId(rel: string): number {
  return parseRelId(readFileHead(rel, REL_HEAD_SIZE), rel);
}

function nearest(paths: readonly string[] = [], to: string | undefined): string | undefined {
  if (paths.length < 2) return paths[0];
  return paths.find((path) => to !== undefined && dirname(path) === dirname(to)) ?? paths[0];
}

function elfBeside(rel: string): string | undefined {
  return ['plf', 'elf'].map((extension) => rel.slice(0, -3) + extension).find(isFile);
}

function listingFinder(files: BuildFiles): (key: string, near?: string) => string | undefined {
  const given = groupBy(files.givenListings, keyOf);
  const found = groupBy(files.foundListings, keyOf);
  // decomp-toolkit keeps the modules' symbols in folders beside the program's.
  const folders = files.project ? [join(files.project, '../rels'), dirname(files.project)] : [];
  return (key, near) => {
    const name = near ? ownerName(near) : key;
    return (
      nearest(given.get(key), near) ??
      nearest(found.get(key), near) ??
      folders.map((folder) => join(folder, name, 'symbols.txt')).find(isFile)
    );
  };
}
