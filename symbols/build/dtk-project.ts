// decomp-toolkit's config.yml, which lists a game's modules before anything is built.
import { dirname, join, posix } from 'node:path';
import { isFile, readTextFile } from '../files';

/** A module's symbols.txt, relative to the program's. */
export interface ListedModule {
  /** Its place in the list, from 1. Projects list modules by id, though nothing makes them. */
  readonly position: number;
  readonly listing: string;
}

/** @param symbols The program's symbols.txt, beside which config.yml lies. */
export function projectModules(symbols: string): ListedModule[] {
  const folder = dirname(symbols);
  const path = join(folder, 'config.yml');
  return (isFile(path) ? parseProject(readTextFile(path)) : []).map(({ position, listing }) => ({
    position,
    listing: join(folder, listing),
  }));
}

/** Reads the block style that decomp-toolkit writes, and of it only `symbols` and `modules`. */
export function parseProject(text: string): ListedModule[] {
  const found: ListedModule[] = [];
  let [section, own, position] = ['', '', 0];
  let itemIndent: number | undefined;
  for (const line of text.split(/\r\n?|\n/)) {
    const [, indent = '', dash = '', key, rest = ''] =
      /^( *)(- +)?(?:(\w+):(.*))?/.exec(line) ?? [];
    const value = (rest.split(' #')[0] ?? '').trim().replace(/^(["'])(.*)\1$/, '$2');
    if (key !== undefined && indent + dash === '') {
      section = key;
      if (key === 'symbols') own = value;
    } else if (section === 'modules') {
      if (dash !== '' && indent.length === (itemIndent ??= indent.length)) position++;
      if (key === 'symbols' && value !== '') found.push({ position, listing: value });
    }
  }
  const rooted = (path: string): string => `/${path.replaceAll('\\', '/')}`;
  return found.map(({ position, listing }) => ({
    position,
    listing: posix.relative(posix.dirname(rooted(own)), rooted(listing)),
  }));
}
