import { readdirSync, realpathSync, type Dirent } from 'node:fs';
import { sep } from 'node:path';
import { kindOf } from './files';

/** A large decompilation has 50,000 entries. The limits keep a home folder from stalling attach. */
const LIMITS = { entries: 250_000, milliseconds: 5000 };

export interface WalkOptions {
  /** How many levels of folders to enter below the root. */
  readonly depth?: number;
  readonly limits?: typeof LIMITS;
  /** Picks the entries of a folder that are worth a look. */
  readonly narrow?: (entries: Dirent[], level: number) => Dirent[];
  /** Called for each folder, so that the caller can show that a long walk is alive. */
  readonly onFolder?: () => void;
}

/**
 * Visits the files under a folder, nearest first, passing over hidden folders and node_modules.
 * Linked folders come last and once each, so a file is met under its own path where it has one.
 * @returns Whether it saw everything before a limit was reached.
 */
export function walkFiles(
  root: string,
  visit: (folder: string, name: string) => void,
  { depth = Infinity, limits = LIMITS, narrow = (all) => all, onFolder }: WalkOptions = {},
): boolean {
  const deadline = performance.now() + limits.milliseconds;
  const seen = new Set<string>();
  const links = [{ path: root, level: 0 }];
  let entriesLeft = limits.entries;
  for (const link of links) {
    const folders = [{ ...link, real: realPath(link.path) }];
    for (const { path, real, level } of folders) {
      if (seen.has(real)) continue;
      if (entriesLeft <= 0 || performance.now() > deadline) return false;
      seen.add(real);
      onFolder?.();
      for (const entry of narrow(listFolder(path), level)) {
        entriesLeft--;
        const { name } = entry;
        const linked = entry.isSymbolicLink() ? kindOf(childPath(path, name)) : undefined;
        if (entry.isFile() || linked === 'file') {
          // On a memory card or a share, macOS keeps a file's attributes in `._name`.
          if (!name.startsWith('._')) visit(path, name);
        } else if (level < depth && !name.startsWith('.') && name !== 'node_modules') {
          const child = { path: childPath(path, name), level: level + 1 };
          if (entry.isDirectory()) folders.push({ ...child, real: childPath(real, name) });
          else if (linked && !leadsUp(child.path, real)) links.push(child);
        }
      }
    }
  }
  return true;
}

/** `path.join` without its normalising, which would be most of a walk's time. */
export function childPath(folder: string, name: string): string {
  return folder.endsWith(sep) ? folder + name : folder + sep + name;
}

/** With links followed and, where the file system ignores case, spelled as it is on disk. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** A link to a folder above itself, such as Wine's `z:`, would bring in the whole disk. */
function leadsUp(link: string, realFolder: string): boolean {
  return childPath(realFolder, '').startsWith(childPath(realPath(link), ''));
}

function listFolder(path: string): Dirent[] {
  try {
    return readdirSync(path, { withFileTypes: true });
  } catch {
    return [];
  }
}
