import type { Target } from '../../../gdb-proxy/target';
import type { RunningGame } from '../../../symbols/model';

/** The six letters that name the disc, such as `GZ2E01`, and its revision. Homebrew may have none. */
export async function readGame(target: Target): Promise<RunningGame> {
  const header = Buffer.from((await target.readMemory(0x80000000, 8)) ?? []);
  const id = header.toString('latin1', 0, 6);
  return /^[A-Z\d]{6}$/.test(id) ? { id, revision: header[7] } : {};
}
