import { memoize } from '../collections';
import { openElf } from '../elf';
import type { FunctionInfo, Program, SourceFile } from '../model';
import { baseNameOf } from '../sources/build-path';
import type { SourceClues } from '../sources/source-finder';
import { asFound } from '../stamps';
import type { ObjectOwners } from './object-owners';
import { ignoreWarning, orWarn } from './warnings';

const SAMPLED_FUNCTIONS = 8;

/** @param programs Those read so far, the likeliest first. Any file that is asked about is one's. */
export function sourceClues(
  programs: () => readonly Program[],
  owners: ObjectOwners,
  unchanged = asFound,
): SourceClues {
  const homes = new Map<SourceFile, Program>();
  const askedAbout = memoize((_baseName: string) => new Set<Program>());
  function homeOf(file: SourceFile): Program | undefined {
    const baseName = baseNameOf(file.path);
    const asked = askedAbout(baseName);
    for (const program of homes.has(file) ? [] : programs()) {
      if (asked.has(program)) continue;
      asked.add(program);
      for (const each of program.debug.filesNamed(baseName)) homes.set(each, program);
      if (homes.has(file)) break;
    }
    return homes.get(file);
  }
  const filesNamed = memoize((program: Program) =>
    memoize((name: string) => program.debug.filesNamed(name)),
  );

  /** Some of the functions with code from a file, each with the line that it starts on. */
  const functionsOf = memoize((file: SourceFile): [FunctionInfo, number][] => {
    const debug = homeOf(file)?.debug;
    const found = new Map<FunctionInfo, number>();
    for (const { start, line } of debug?.linesOf(file) ?? []) {
      const info = debug?.functionAt(start);
      if (info?.entry === start && !found.has(info)) found.set(info, line);
      if (found.size === SAMPLED_FUNCTIONS) break;
    }
    return [...found];
  });

  /** A linked program does not say which object a unit came from, but the objects' symbols do. */
  const objectOf = memoize((file: SourceFile): string | undefined => {
    const hasFolder = (path = ''): boolean => baseNameOf(path) !== path;
    if (hasFolder(file.objectPath)) return file.objectPath;
    if (hasFolder(file.path)) return undefined;
    const symbols = homeOf(file)?.symbols;
    const wanted = functionsOf(file).flatMap(([{ entry }]) => symbols?.at(entry) ?? []);
    const definesAll = (path: string): boolean => {
      const defined = orWarn(ignoreWarning, () => openElf(unchanged(path)).symbols) ?? [];
      return wanted.every((w) => defined.some((d) => d.name === w.name && d.size === w.size));
    };
    const objects = owners.namedLike(file.objectPath ?? file.path).filter(definesAll);
    return objects.length === 1 ? objects[0] : undefined;
  });

  return {
    objectOf,
    programOf: (file) => homeOf(file)?.path,
    landmarksOf: (file) =>
      functionsOf(file).map(([{ name }, line]) => ({ name: spelledName(name), line })),
    filesNamedLike(file) {
      const home = homeOf(file);
      return home ? filesNamed(home)(baseNameOf(file.path)) : [];
    },
  };
}

/** The word that a function's definition is sure to contain: `add` of `ns::List<int>::add`. */
function spelledName(qualified: string): string {
  return /(\w+)(<[^:]*>)?$/.exec(qualified.slice(-200))?.[1] ?? 'operator';
}
