import { dirname, join } from 'node:path';
import { groupBy } from '../collections';
import { isFile, readFileHead } from '../files';
import type { Warn } from '../model';
import type { Progress } from '../progress';
import { parseRelId, REL_HEAD_SIZE } from '../rel/rel';
import { ownerName, type BuildFiles } from './build-files';
import { projectModules } from './dtk-project';
import { orWarn, warnOfFirst } from './warnings';

/** Where one module's parts lie. */
export interface ModuleFiles {
  readonly id: number;
  readonly isIdGuessed?: boolean;
  readonly name: string;
  readonly elf?: string;
  readonly rel?: string;
  /** A map or a symbols.txt. */
  readonly listing?: string;
}

const keyOf = (path: string): string => ownerName(path).toLowerCase();

/**
 * Pairs files by their names, and reads no more than each REL's header. Sorted by id.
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
      } else if (!id && elf && !rel && (chosen || /\.plf$/i.test(elf))) {
        note(`${elf} has no module id. Build ${name}.rel beside it.`);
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
