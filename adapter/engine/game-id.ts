import type { Target } from '../../gdb-proxy/target';

/** The six letters that name the disc, such as `GZ2E01`. Homebrew may have none. */
export async function readGameId(target: Target): Promise<string | undefined> {
  const id = Buffer.from((await target.readMemory(0x80000000, 6)) ?? []).toString('latin1');
  return /^[A-Z\d]{6}$/.test(id) ? id : undefined;
}
