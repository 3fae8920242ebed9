import { statSync } from 'node:fs';
import { hasChanged } from './errors';
import { asBuilt } from './kept-files';

const ABSENT = '';

/**
 * How a build's files stood when it was opened. Most are first read much later, and one that was
 * rebuilt meanwhile describes a program other than the one that is running.
 */
export class Stamps {
  private readonly stamps = new Map<string, string>();

  constructor(paths: Iterable<string | undefined>) {
    for (const path of paths) if (path !== undefined) this.stamps.set(path, stampOf(path));
  }

  get paths(): string[] {
    return [...this.stamps.keys()];
  }

  get totalSize(): number {
    return [...this.stamps.values()].reduce((sum, stamp) => sum + (parseInt(stamp) || 0), 0);
  }

  readonly isUnchanged = (path: string): boolean => stampOf(path) === this.stamps.get(path);

  /** Gives the path back, or throws a SymbolError. */
  readonly unchanged: Unchanged = (path) => {
    if (asBuilt(path) !== path) return path;
    const now = stampOf(path);
    // Whoever reads a file that has gone says so.
    if (now !== ABSENT && now !== this.stamps.get(path)) throw hasChanged(path);
    return path;
  };
}

export type Unchanged = (path: string) => string;

/** For a command that reads its files at once. */
export const asFound: Unchanged = (path) => path;

function stampOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? `${stats.size} ${stats.mtimeMs}` : ABSENT;
  } catch {
    return ABSENT;
  }
}
