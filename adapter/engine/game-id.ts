import type { Memory } from './machine';

/** The six letters that name the disc, such as `GZ2E01`. Homebrew may have none. */
export async function readGameId(memory: Memory): Promise<string | undefined> {
  const id = Buffer.from((await memory.read(0x80000000, 6)) ?? []).toString('latin1');
  return /^[A-Z\d]{6}$/.test(id) ? id : undefined;
}
