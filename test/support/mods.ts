// A game that takes mods, and a project of two sources that hooks it.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeBranch } from '../../gdb-proxy/ppc/branch';
import { openElf } from '../../symbols/elf';
import { writeTree } from '../symbols/build/fixtures';
import { type KamekOptions, linkKamek } from './kamek';
import { ROOT } from './paths';
import { temporaryFolder } from './processes';
import type { Session } from './session';
import { buildObject, buildProgram, type CompileOptions, symbolsOf } from './toolchain';

export const [GAME, COINS, SUMS] = ['game', 'coins', 'sums'].map((name) => `mods/${name}.c`);
export const FILE_ADDRESS = 0x81000000;

export async function moddedGame(options: CompileOptions & KamekOptions & { shift?: number } = {}) {
  const game = await buildProgram(GAME);
  const externals = await symbolsOf(game.elf);
  const elf = openElf(game.elf);
  let call = externals.get('collect');
  while (
    decodeBranch(Buffer.from(elf.bytesAt(call, 4)).readUInt32BE(), call)?.target !==
    externals.get('bonus')
  )
    call += 4;
  const places = { BONUS_CALL: call, SPARE: externals.get('collect_spare') };
  const flags = Object.entries(places).map(
    ([name, at]) => `-D${name}=${at + (options.shift ?? 0)}u`,
  );
  const objects = await Promise.all(
    [SUMS, COINS].map((file) => buildObject(file, { ...options, flags })),
  );
  const binary = linkKamek(objects, { externals, at: options.at });
  /** A project's folder, with these beside the objects. */
  const project = (files) =>
    writeTree({
      'build/sums.o': readFileSync(objects[0]),
      'build/coins.o': readFileSync(objects[1]),
      ...files,
    });
  return { game, externals, call, objects, binary, project };
}

export async function writeMemory(session: Session, address: number, bytes: Buffer): Promise<void> {
  await session.request('writeMemory', {
    memoryReference: `0x${address.toString(16)}`,
    data: bytes.toString('base64'),
  });
}

/** examples/mod, built into a folder of its own. */
export function buildExampleMod(output = temporaryFolder()): string {
  execFileSync(process.execPath, [join(ROOT, 'examples/mod/build.mjs'), output]);
  return output;
}
