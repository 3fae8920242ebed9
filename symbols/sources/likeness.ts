// How well a local file stands for a file that the build names.
import { SymbolError } from '../errors';
import { readTextFile } from '../files';
import { baseNameOf, componentsOf, foldName } from './build-path';

/** A function that the build places in a file, and the line where its code starts. */
export interface Landmark {
  readonly name: string;
  readonly line: number;
}

/** Numbers that are compared in order; higher is more alike. */
export type Likeness = readonly number[];

export type Measure = (localPath: string) => Likeness;

export function compareLikeness(a: Likeness, b: Likeness): number {
  const differences = a.map((value, index) => value - (b[index] ?? 0));
  return differences.find((difference) => difference !== 0) ?? 0;
}

export function keepMostAlike(paths: string[], measure: Measure): string[] {
  if (paths.length < 2) return paths;
  const ranked = paths
    .map((path) => ({ path, likeness: measure(path) }))
    .sort((a, b) => compareLikeness(b.likeness, a.likeness));
  const top = ranked[0]?.likeness ?? [];
  return ranked.filter(({ likeness }) => compareLikeness(likeness, top) === 0).map((r) => r.path);
}

/** How many names the paths end in alike, and whether the file's own has the same case. */
export function pathLikeness(buildPath: string, localPath: string): Likeness {
  const shared = sharedEnding(foldedComponents(buildPath), foldedComponents(localPath));
  return [shared, Number(baseNameOf(buildPath) === baseNameOf(localPath))];
}

/**
 * Without the ending that it shares with the build's path, a local path is where the project now
 * lies. The program lies under the real one, and not under a backup.
 */
export function placeLikeness(buildPath: string, localPath: string, program = ''): Likeness {
  const local = foldedComponents(localPath);
  const root = local.slice(0, local.length - sharedEnding(foldedComponents(buildPath), local));
  const home = foldedComponents(program);
  const hasFolder = baseNameOf(buildPath) !== buildPath;
  return [hasFolder && root.every((name, at) => name === home[at]) ? 1 + root.length : 0];
}

/**
 * Build folders mirror source folders, though loosely: umbra compiles `libs/dolphin/src/os/OS.c`
 * to `src/dolphin/os/OS.o`. So folders count where they end alike, and then wherever they occur.
 */
export function objectLikeness(objectPath: string, localPath: string): Likeness {
  const objectFolders = foldedComponents(objectPath).slice(0, -1);
  const folders = foldedComponents(localPath).slice(0, -1);
  const shared = new Set(folders.filter((folder) => objectFolders.includes(folder)));
  return [sharedEnding(objectFolders, folders), shared.size];
}

/** From 0 to 1: how many of the functions a file names, and whether near their lines. */
export function contentLikeness(landmarks: readonly Landmark[], localPath: string): number {
  if (landmarks.length === 0) return 0;
  const text = textOf(localPath) ?? '';
  const lines = text.split('\n');
  const points = landmarks.map(({ name, line }): number => {
    const nearby = lines.slice(Math.max(0, line - 8), line + 1);
    return nearby.some((near) => near.includes(name)) ? 1 : text.includes(name) ? 0.5 : 0;
  });
  return points.reduce((sum, point) => sum + point) / landmarks.length;
}

export function haveSameText(a: string, b: string): boolean {
  const text = textOf(a);
  return text !== undefined && text === textOf(b);
}

function textOf(path: string): string | undefined {
  try {
    return readTextFile(path);
  } catch (error) {
    if (error instanceof SymbolError) return undefined;
    throw error;
  }
}

function foldedComponents(path: string): string[] {
  return componentsOf(foldName(path));
}

function sharedEnding(a: readonly string[], b: readonly string[]): number {
  let count = 0;
  while (count < a.length && a.at(-1 - count) === b.at(-1 - count)) count++;
  return count;
}
