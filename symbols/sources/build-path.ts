// Paths as a compiler wrote them: on any system, in any case, with either slash.

/** The form in which names are compared. macOS stores accented letters and kana decomposed. */
export function foldName(name: string): string {
  return name.normalize('NFC').toLowerCase();
}

/** Folder and file names, with `.` and `..` worked out. A leading `..` tells nothing, and goes. */
export function componentsOf(path: string): string[] {
  const components: string[] = [];
  for (const component of path.split(/[\\/]/)) {
    if (component === '..') components.pop();
    else if (component !== '' && component !== '.') components.push(component);
  }
  return components;
}

export function baseNameOf(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

export function isAbsoluteBuildPath(path: string): boolean {
  return /^([a-z]:)?[\\/]/i.test(path);
}

/** Where an absolute path may lie on this system, if the build ran under Wine, WSL or MSYS. */
export function localSpellings(path: string, platform: NodeJS.Platform): string[] {
  const slashed = path.replaceAll('\\', '/').replace(/^\/\/\?\//, '');
  const [, drive, onDrive] = /^([a-z]):(\/.*)/is.exec(slashed) ?? [];
  if (platform === 'win32') {
    const [, mounted, onMount] = /^(?:\/mnt|\/cygdrive)?\/([a-z])(\/.*)/is.exec(slashed) ?? [];
    if (mounted) return [`${mounted}:${onMount}`];
    // A share is left alone: Windows would offer the user's login to whichever host a file names.
    return drive || /^\/\/wsl(\$|\.localhost)\//i.test(slashed) ? [slashed] : [];
  }
  if (drive)
    return [`/mnt/${drive.toLowerCase()}${onDrive}`, ...(/z/i.test(drive) ? [`${onDrive}`] : [])];
  return [slashed.replace(/^\/\/wsl(\$|\.localhost)\/[^/]+/i, '')];
}

/** Swaps the longest matching prefix. Prefixes match whole names, in any case and either slash. */
export function applySourceMap(
  path: string,
  sourceMap: Readonly<Record<string, string>>,
): string | undefined {
  const components = componentsOf(path);
  const [best] = Object.entries(sourceMap)
    .map(([from, to]) => ({ prefix: componentsOf(from).map(foldName), to }))
    .filter(({ prefix }) => prefix.every((name, at) => name === foldName(components[at] ?? '')))
    .sort((a, b) => b.prefix.length - a.prefix.length);
  return best && [best.to || '.', ...components.slice(best.prefix.length)].join('/');
}
