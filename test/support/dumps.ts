import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { payloadOf } from '../../adapter/dump/state-payload';
import { MEM1, MEM1_SIZE, split } from '../../gdb-proxy/common/ranges';
import { startDolphin } from './dolphin';
import { buildGame } from './game';
import { GAME_LOG, waitForGameLog } from './game-log';
import { ROOT } from './paths';
import { startChild, temporaryFolder } from './processes';
import { type Session, startAdapter } from './session';

export const CRASHING = 'dumps/game.c';
export const CRASHING_MODULE = 'dumps/trap.c';

/** It crashes in its module, or with `-DIN_MAIN` in the main program. */
export const buildCrashingGame = (flags: string[] = [], wii = false) =>
  buildGame(CRASHING, { wii, flags, modules: [{ name: 'trap', sources: [CRASHING_MODULE] }] });

export function writeDump(
  name: string,
  contents: string | Uint8Array,
  folder = temporaryFolder(),
): string {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

/** Opens a dump in the built adapter, hands it to `use` at its stop, and closes it. */
export async function inDump<T>(
  elf: string,
  dump: string,
  use: (session: Session, stop) => Promise<T>,
  config = {},
): Promise<T> {
  const session = startAdapter();
  try {
    await session.begin('attach', { program: elf, dump, cwd: ROOT, ...config });
    return await use(session, await session.stopped());
  } finally {
    await session.close();
  }
}

/** Has the real Dolphin write a state, as its user would, once the game has printed of its crash. */
export async function saveState(elf: string): Promise<string> {
  const screen = startChild('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp']);
  const display = `:${String((await once(screen.process.stdout, 'data'))[0]).trim()}`;
  const xdotool = (...args: string[]) =>
    promisify(execFile)('xdotool', args, { env: { ...process.env, DISPLAY: display } });
  const files = { 'StateSaves/.keep': '' };
  const dolphin = await startDolphin(elf, {
    ...GAME_LOG,
    display,
    mmu: true,
    transport: 'none',
    files,
  });
  try {
    await waitForGameLog(dolphin, 1);
    await xdotool('search', '--sync', '--name', 'Dolphin', 'windowfocus', '--sync');
    await xdotool(
      'keydown',
      'shift',
      'sleep',
      '0.1',
      'key',
      '--delay',
      '100',
      'F1',
      'keyup',
      'shift',
    );
    // Dolphin tells nobody when it has finished writing.
    for (const folder = join(dolphin.user, 'StateSaves'); ; await delay(100)) {
      const state = readdirSync(folder)
        .filter((name) => name.endsWith('.s01'))
        .map((name) => readFileSync(join(folder, name)));
      if (state[0] && isWhole(state[0])) return writeDump('game.s01', state[0]);
    }
  } finally {
    await dolphin.stop();
    await screen.kill();
  }
}

function isWhole(state: Buffer): boolean {
  try {
    return payloadOf(state).length > 0;
  } catch {
    return false;
  }
}

/** As Dolphin's memory view writes it. */
export async function dumpRam(session: Session): Promise<string> {
  // The DAP client takes quadratic time over one long message.
  const pieces = split(MEM1, MEM1_SIZE, 0x40000).map(async ({ address, length }) => {
    const args = { memoryReference: `0x${address.toString(16)}`, count: length };
    return Buffer.from((await session.request('readMemory', args)).data, 'base64');
  });
  return writeDump('mem1.raw', Buffer.concat(await Promise.all(pieces)));
}

/** Lets the game's own handler have a crash, as it does with no debugger. */
export async function runIntoHandler(session: Session, last = 'PPCHalt'): Promise<void> {
  await session.request('setExceptionBreakpoints', { filters: [] });
  await session.setFunctionBreakpoints(last);
  await session.continue();
  await session.setFunctionBreakpoints();
}
