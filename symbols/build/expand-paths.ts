import { readdirSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import { kindOf } from '../files';
import { expandTyped } from '../typed-path';
import { childPath, walkFiles } from '../walk';

/** A launch.json is shared between systems, so either slash will do, unless the name has it. */
export function resolveTyped(cwd: string, typed: string): string {
  if (kindOf(resolve(cwd, typed))) return resolve(cwd, typed);
  const path = expandTyped(typed);
  const literal = resolve(cwd, path);
  return sep === '/' && !kindOf(literal) ? resolve(cwd, path.replaceAll('\\', '/')) : literal;
}

/**
 * A path in the letter case that its folders list. Windows and macOS open any case, but the files
 * found beside it are compared by name; and a launch.json written there may be used on Linux.
 */
export function asSpelledOnDisk(path: string): string {
  const [parent, name] = [dirname(path), basename(path)];
  if (parent === path) return path;
  const folder = asSpelledOnDisk(parent);
  let names: string[] = [];
  try {
    names = readdirSync(folder);
  } catch {
    // A folder may be passed through and still not be listed.
  }
  const alike = names.filter((each) => each.toLowerCase() === name.toLowerCase());
  return join(folder, alike.length === 1 ? (alike[0] ?? name) : name);
}

/**
 * The files that a path or a glob stands for. A file counts whatever its name; in a folder, or
 * through a glob, only the names that `wanted` matches do. A glob may also match folders.
 */
export function expandPath(
  pattern: string,
  cwd: string,
  wanted: RegExp,
  onFolder?: () => void,
): string[] {
  // What exists is taken literally, since a folder's name may hold brackets.
  let root = resolveTyped(cwd, pattern);
  const glob: string[] = [];
  while (!kindOf(root) && dirname(root) !== root) {
    glob.unshift(basename(root));
    root = dirname(root);
  }
  if (kindOf(root) === 'file') return glob.length === 0 ? [root] : [];
  const text = glob.join('/');
  if (text !== '' && !picomatch.scan(text).isGlob) return [];

  const matches = picomatch(text === '' ? '**' : [text, `${text}/**`], { nocase: true, dot: true });
  const found: string[] = [];
  const visit = (folder: string, name: string): void => {
    if (!wanted.test(name)) return;
    const path = childPath(folder, name);
    if (text === '' || matches(relative(root, path).replaceAll(sep, '/'))) found.push(path);
  };
  // A glob that ends in an extension names files, so the walk need go no deeper than it does.
  const depth = text.includes('**') || !/\.[\w{},]+$/.test(text) ? Infinity : glob.length - 1;
  walkFiles(root, visit, { depth, onFolder });
  return found;
}
