import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { SymbolError } from './errors';
import { asBuilt } from './kept-files';
import { decodeTextFile } from './text';

/** Twenty times the map of a large game, and within what a string can hold. */
const MAX_WHOLE_FILE = 256 * 1024 * 1024;

/** Follows links. Anything else, such as a pipe, which would block a read, is undefined. */
export function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? 'file' : stats?.isDirectory() ? 'folder' : undefined;
  } catch {
    return undefined;
  }
}

export function isFile(path: string): boolean {
  return kindOf(path) === 'file';
}

/** In milliseconds, and 0 for a file that is not there. */
export function modifiedAt(path: string): number {
  return isFile(path) ? statSync(path).mtimeMs : 0;
}

export function readWholeFile(given: string, when: 'as built' | 'now' = 'as built'): Buffer {
  const path = when === 'now' ? given : asBuilt(given);
  return reading(path, () => {
    if (statSync(path).size <= MAX_WHOLE_FILE) return readFileSync(path);
    throw new SymbolError(`${path} is over 256 MB, too large for a file of its kind.`);
  });
}

export function readTextFile(path: string): string {
  return decodeTextFile(readWholeFile(path));
}

/** The start of a file: `length` bytes, or all that it has. */
export function readFileHead(path: string, length: number): Buffer {
  return reading(path, () => {
    const descriptor = openSync(path, 'r');
    try {
      const head = Buffer.alloc(length);
      return head.subarray(0, readSync(descriptor, head, 0, length, 0));
    } finally {
      closeSync(descriptor);
    }
  });
}

function reading<T>(path: string, read: () => T): T {
  const kind = kindOf(path);
  if (kind === 'folder') throw new SymbolError(`${path} is a folder. Name a file in it.`);
  if (!kind) throw new SymbolError(`${path} does not exist. Build it, or correct the path.`);
  try {
    return read();
  } catch (error) {
    if (error instanceof SymbolError) throw error;
    const { code } = error as NodeJS.ErrnoException;
    throw new SymbolError(`${path} cannot be read (${code}). Check its permissions.`);
  }
}
