import type { Dirent } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { append, once } from '../collections';
import type { Progress } from '../progress';
import { childPath, realPath, walkFiles } from '../walk';
import { foldName } from './build-path';

/** Build products and assets, which outnumber the sources and are never asked for. */
const NEVER_SOURCE = /\.(o|d|a|ctx|rel|plf|preplf|map|bin|arc|png|json)$/i;

/** The files under the project's root. They are listed when a path first has to be searched for. */
export class Workspace {
  private readonly realRoot: string;

  constructor(
    readonly root: string,
    private readonly progress: Progress,
  ) {
    this.realRoot = realPath(root);
  }

  /** Nearest the root first. */
  filesNamed(baseName: string): readonly string[] {
    return this.listing().get(foldName(baseName)) ?? [];
  }

  /** The path below the root, or undefined for a file outside it. */
  relativePath(path: string): string | undefined {
    return pathBelow(this.root, path) ?? pathBelow(this.realRoot, realPath(path));
  }

  /** A file as the editor spells it, when the root is reached through a link or in another case. */
  spell(path: string): string {
    const below = pathBelow(this.realRoot, realPath(path)) ?? pathBelow(this.root, path);
    return below === undefined ? path : join(this.root, below);
  }

  private readonly listing = once(() => {
    const files = new Map<string, string[]>();
    const visit = (folder: string, name: string): void => {
      if (!NEVER_SOURCE.test(name)) append(files, foldName(name), childPath(folder, name));
    };
    this.progress.during(`Looking for sources in ${this.root}`, (onFolder) =>
      walkFiles(this.root, visit, { narrow, onFolder }),
    );
    return files;
  });
}

/** decomp-toolkit's build and configuration folders have thousands of folders, and no sources. */
function narrow(entries: Dirent[], level: number): Dirent[] {
  const has = (file: string): boolean => entries.some(({ name }) => name === file);
  const isToolkits =
    (has('config.json') && has('ldscript.lcf')) || (has('config.yml') && has('splits.txt'));
  return level > 0 && isToolkits ? [] : entries;
}

function pathBelow(root: string, path: string): string | undefined {
  const below = relative(root, path);
  return below.split(sep)[0] === '..' || isAbsolute(below) ? undefined : below;
}
