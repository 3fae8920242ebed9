import { basename, dirname, join } from 'node:path';
import { groupBy } from '../collections';
import { isFile, readFileHead } from '../files';
import type { Warn } from '../model';
import type { Progress } from '../progress';
import { parseRelId, REL_HEAD_SIZE } from '../rel/rel';
import { ownerName, type BuildFiles } from './build-files';
import { orWarn, warnOfFirst } from './warnings';

/** Where one module's parts lie. */
export interface ModuleFiles {
  readonly id: number;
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
  const rels = groupBy(files.rels, keyOf);
  const listingFor = listingFinder(files);
  const problems: string[] = [];
  const modules = new Map<string, ModuleFiles>();

  const add = (name: string, elf: string | undefined, rel: string | undefined): void => {
    const key = name.toLowerCase();
    const readId = (path: string): number => parseRelId(readFileHead(path, REL_HEAD_SIZE), path);
    const relId =
      rel &&
      orWarn(
        (problem) => problems.push(problem),
        () => readId(rel),
      );
    const id = relId || files.config?.moduleIds.get(key);
    if (id && !modules.has(`${id} ${key}`)) {
      const listing = listingFor(key, elf ?? rel);
      modules.set(`${id} ${key}`, { id, name, elf, rel: relId ? rel : undefined, listing });
    } else if (!id && elf && !rel && (chosen || /\.plf$/i.test(elf))) {
      problems.push(`${elf} has no module id. Build ${name}.rel beside it.`);
    }
  };

  // A .plf goes before an .elf of its name, and both before a .rel that has neither.
  const order = (path: string): number =>
    ['plf', 'elf', 'rel'].indexOf(path.slice(-3).toLowerCase());
  const paired = new Set<string | undefined>();
  progress.during('Finding modules', (tick) => {
    files.modules
      .toSorted((a, b) => order(a) - order(b))
      .forEach((path, index, { length }) => {
        tick(index, length);
        const isRel = /\.rel$/i.test(path);
        const rel = isRel ? path : nearest(rels.get(keyOf(path)), path);
        if (!(isRel && paired.has(rel))) add(ownerName(path), isRel ? elfBeside(path) : path, rel);
        paired.add(rel);
      });
  });
  if (!chosen) {
    // A tree that was configured but not built still has ids, and may have symbols.
    const known = new Set([...modules.values()].map(({ name }) => name.toLowerCase()));
    for (const key of files.config?.moduleIds.keys() ?? []) {
      const listing = known.has(key) ? undefined : listingFor(key, undefined);
      if (listing) add(ownerName(listing), undefined, undefined);
    }
  }
  warnOfFirst(warn, problems);
  return [...modules.values()].sort((a, b) => a.id - b.id);
}

function nearest(paths: readonly string[] = [], to: string | undefined): string | undefined {
  return paths.find((path) => to !== undefined && dirname(path) === dirname(to)) ?? paths[0];
}

function elfBeside(rel: string): string | undefined {
  return ['plf', 'elf'].map((extension) => rel.slice(0, -3) + extension).find(isFile);
}

function listingFinder(files: BuildFiles): (key: string, near?: string) => string | undefined {
  const given = groupBy(files.givenListings, keyOf);
  const found = groupBy(files.foundListings, keyOf);
  // decomp-toolkit keeps the modules' symbols in folders beside the program's.
  const projects = files.givenListings.filter((path) => basename(path) === 'symbols.txt');
  const folders = projects.slice(0, 1).flatMap((p) => [join(p, '../rels'), dirname(p)]);
  return (key, near) => {
    const name = near ? ownerName(near) : key;
    return (
      nearest(given.get(key), near) ??
      nearest(found.get(key), near) ??
      folders.map((folder) => join(folder, name, 'symbols.txt')).find(isFile)
    );
  };
}
