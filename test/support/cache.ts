import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CACHE } from './paths';

type Input = string | Uint8Array;

function folderFor(kind: string, inputs: Input[]): string {
  const hash = createHash('sha256').update(CACHE);
  for (const input of inputs) hash.update(`${input.length}:`).update(input);
  return join(CACHE, kind, hash.digest('hex').slice(0, 16));
}

/**
 * The folder that `fill` makes from `inputs`, made only once. It appears whole, by a rename, so
 * processes may race for it.
 */
export async function cachedFolder(
  kind: string,
  inputs: Input[],
  fill: (folder: string) => Promise<void> | void,
): Promise<string> {
  const folder = folderFor(kind, inputs);
  if (existsSync(folder)) return folder;
  mkdirSync(dirname(folder), { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    await fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

/** Puts generated source text in a file of that name, and gives its path. */
export async function writeSource(name: string, text: Input): Promise<string> {
  const write = (folder: string) => writeFileSync(join(folder, name), text);
  return join(await cachedFolder('sources', [name, text], write), name);
}
