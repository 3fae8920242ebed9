// Projects that put code into a retail game: Kamek, Pulsar, Syati, Newer and REL mods.
import { basename, dirname, parse } from 'node:path';
import { ignoreWarning, orWarn } from '../../symbols/build/warnings';
import { groupBy } from '../../symbols/collections';
import { readFileHead } from '../../symbols/files';
import { isKamek, KAMEK_HEAD_SIZE } from '../../symbols/kamek/binary';
import { childPath, walkFiles } from '../../symbols/walk';

export interface FoundMod {
  /** The list of the game's symbols, which stands for the game. */
  readonly program: string;
  readonly modules: readonly string[];
}

const LIMITS = { depth: 5, limits: { entries: 30_000, milliseconds: 2000 } };
const LIST = /\.lst$|^kamek_\w+\.x$|^(externals.*|symbols|[A-Z][A-Z\d]{2}[A-Z](\d\d)?)\.txt$/i;
const LIST_ROW = /^\s*([\da-f]{8}:\S|[^\s=]+\s*=\s*0x[89][\da-f]{7})/im;
const MOD = /\.(pul|bin|elf)$|_object\.plf$/i;

/** Each list with the mods that were built against it. */
export function findModProjects(root: string): FoundMod[] {
  const files: string[] = [];
  walkFiles(
    root,
    (folder, name) => (LIST.test(name) || MOD.test(name)) && files.push(childPath(folder, name)),
    LIMITS,
  );
  const head = (path: string, size: number): Buffer =>
    orWarn(ignoreWarning, () => readFileHead(path, size)) ?? Buffer.alloc(0);
  const lists = files.filter(
    (path) => LIST.test(basename(path)) && LIST_ROW.test(head(path, 0x2000).toString('latin1')),
  );
  if (lists.length === 0) return [];
  const mods = files.filter((path) => MOD.test(path) && isMod(path, head(path, KAMEK_HEAD_SIZE)));
  const pairs = mods.flatMap((mod) => listsFor(mod, lists).map((program) => ({ program, mod })));
  return [...groupBy(pairs, ({ program }) => program)].map(([program, own]) => ({
    program,
    // A project also keeps copies of what it built, such as on its way to the SD card.
    modules: own.map(({ mod }) => mod).filter((mod) => dirname(mod) === dirname(own[0]?.mod ?? '')),
  }));
}

function isMod(path: string, head: Buffer): boolean {
  if (!/\.(elf|plf)$/i.test(path)) return isKamek(head);
  const isRelocatable = head.length >= 20 && head.readUInt32BE(16) === 0x00010014;
  return isRelocatable && head.toString('latin1', 0, 4) === '\x7fELF';
}

/** A project for several versions of a game names both after the version: `ttyd.us.lst`, `rel.us.elf`. */
function listsFor(mod: string, lists: readonly string[]): readonly string[] {
  const wordsOf = (path: string): string[] => parse(path).name.toLowerCase().split(/[._-]/);
  const ofKind = lists.filter((list) => /\.lst$/i.test(list) === /\.elf$/i.test(mod));
  const named = ofKind.filter((list) => wordsOf(mod).includes(wordsOf(list).at(-1) ?? ''));
  return named.length > 0 ? named : ofKind;
}
