import { open, readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { findModProjects } from './find-mods';

/** Something to debug, with absolute paths for the configuration keys of the same names. */
export interface FoundBuild {
  readonly program: string;
  readonly debugInfo?: string;
  readonly symbols?: string;
  /** Set for a mod, whose game only the user can point to. */
  readonly modules?: readonly string[];
  /** The likeliest disc, where the program needs one. */
  readonly game?: string;
  /** It is a decompiled game, which will not get far without `game`. */
  readonly needsDisc: boolean;
}

const searchLimits = { depth: 4, folders: 2000 };
const neverBuilds = /^(\..*|node_modules|CMakeFiles|assets|include|orig|source|src)$/;
const discImage = /\.(iso|gcm|rvz|wia|wbfs|ciso|gcz)$/i;

/** The GameCube and Wii programs under a project's root: umbra, decomp-toolkit, devkitPPC or a mod. */
export async function findBuilds(root: string): Promise<FoundBuild[]> {
  const linked = await Promise.all((await findPrograms(root)).map((elf) => describe(root, elf)));
  const builds = linked.length > 0 ? linked : await findUnlinkedVersions(root);
  // A decompilation is too large to look through, and a mod's loader is no game.
  if (builds.some(({ needsDisc }) => needsDisc)) return builds;
  return [...findModProjects(root).map((mod) => ({ ...mod, needsDisc: true })), ...builds];
}

async function findPrograms(root: string): Promise<string[]> {
  const programs: string[] = [];
  const queue = [{ folder: root, depth: 0 }];
  for (const { folder, depth } of queue) {
    const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
    const before = programs.length;
    for (const { name } of entries.filter((entry) => /\.elf$/i.test(entry.name))) {
      if (await isConsoleProgram(join(folder, name))) programs.push(join(folder, name));
    }
    // Below a program lie its objects and hundreds of modules.
    if (depth === searchLimits.depth || (depth > 0 && programs.length > before)) continue;
    for (const entry of entries) {
      const mayBeFolder = entry.isDirectory() || (entry.isSymbolicLink() && entry.name === 'build');
      if (mayBeFolder && !neverBuilds.test(entry.name) && queue.length < searchLimits.folders) {
        queue.push({ folder: join(folder, entry.name), depth: depth + 1 });
      }
    }
  }
  return programs.sort();
}

/** A linked big-endian PowerPC ELF that starts in the console's RAM; a REL's ELF is not linked. */
async function isConsoleProgram(path: string): Promise<boolean> {
  const file = await open(path).catch(() => undefined);
  const header = Buffer.alloc(28);
  await file?.read(header).catch(() => undefined);
  await file?.close();
  return (
    header.toString('latin1', 0, 6) === '\x7fELF\x01\x02' &&
    header.readUInt16BE(16) === 2 &&
    header.readUInt16BE(18) === 20 &&
    header.readUInt32BE(24) >= 0x80000000
  );
}

async function describe(root: string, program: string): Promise<FoundBuild> {
  const folder = dirname(program);
  const version = basename(folder);
  const needsDisc = !!(await fileIn(join(root, 'config', version), 'config.yml'));
  return {
    program,
    debugInfo: await fileIn(folder, 'debug_info.o'),
    game: needsDisc ? (await discsFor(root, program))[0] : undefined,
    needsDisc,
  };
}

/** A decompilation's discs, the likeliest first: rebuilt ones from the newest on, then the original. */
export async function discsFor(root: string, program: string): Promise<string[]> {
  const build = dirname(program);
  const version = basename(basename(build) === 'sys' ? dirname(build) : build);
  const named = (await discsIn(root)).filter((disc) => basename(disc).includes(version));
  const rebuilt = await Promise.all(
    [...new Set([...named, ...(await discsIn(build))])].map(async (path) => ({
      path,
      time: (await stat(path).catch(() => undefined))?.mtimeMs ?? 0,
    })),
  );
  const original = await findOriginalDisc(root, version);
  return [
    ...rebuilt.sort((a, b) => b.time - a.time).map(({ path }) => path),
    ...(original ? [original] : []),
  ];
}

async function findOriginalDisc(root: string, version: string): Promise<string | undefined> {
  const original = join(root, 'orig', version);
  const [image] = await discsIn(original);
  // Dolphin boots an extracted disc through its main.dol.
  const system = join(original, 'sys');
  return image ?? ((await fileIn(system, 'boot.bin')) && fileIn(system, 'main.dol'));
}

/** A decomp-toolkit tree that was never built still has the original DOL and names for it. */
async function findUnlinkedVersions(root: string): Promise<FoundBuild[]> {
  const builds: FoundBuild[] = [];
  for (const version of await namesIn(join(root, 'config'))) {
    const symbols = await fileIn(join(root, 'config', version), 'symbols.txt');
    const program = await fileIn(join(root, 'orig', version, 'sys'), 'main.dol');
    if (!symbols || !program) continue;
    builds.push({ program, symbols, game: await findOriginalDisc(root, version), needsDisc: true });
  }
  return builds;
}

async function namesIn(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(() => [])).sort();
}

async function fileIn(folder: string, name: string): Promise<string | undefined> {
  return (await namesIn(folder)).includes(name) ? join(folder, name) : undefined;
}

async function discsIn(folder: string): Promise<string[]> {
  const names = (await namesIn(folder)).filter((name) => discImage.test(name));
  return names.map((name) => join(folder, name));
}
