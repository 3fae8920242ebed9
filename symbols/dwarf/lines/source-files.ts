import { posix } from 'node:path';
import type { SourceFile } from '../../model';
import { getOrAdd } from '../lookup';

/** Gives one object for each path, however many units name it. */
export class SourceFiles {
  private readonly byPath = new Map<string, SourceFile>();

  /** @param parts Outermost first. An absolute one drops those before it. */
  get(...parts: string[]): SourceFile {
    const path = tidy(parts.reduce(join));
    return getOrAdd(this.byPath, path, () => ({ path }));
  }
}

function join(folder: string, name: string): string {
  if (folder === '' || /^([\\/]|[a-z]:)/i.test(name)) return name;
  if (name === '' || /[\\/]$/.test(folder)) return folder + name;
  return `${folder}${folder.includes('\\') ? '\\' : '/'}${name}`;
}

/** Makes `src/../include/a.h` and `include/a.h` one file. Windows spellings stay as they are. */
function tidy(path: string): string {
  return path.includes('./') && !/\\|^\/\//.test(path) ? posix.normalize(path) : path;
}
