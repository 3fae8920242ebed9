// Us and the peer, gdb-multiarch under cdt-gdb-adapter, behind the same DAP client.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFolder } from '../../../test/support/cache';
import type { DolphinOptions } from '../../../test/support/dolphin';
import { ROOT } from '../../../test/support/paths';
import { startChild } from '../../../test/support/processes';
import { Session, startAdapter } from '../../../test/support/session';
import { runNpm } from '../../setup/packages.mjs';

const PEER = 'cdt-gdb-adapter@1.7.0';

export interface Debugger {
  readonly core: DolphinOptions['core'];
  readonly retries?: number;
  start(): Session;
  attachArguments(program: string, address: string): object;
}

export const antumbra: Debugger = {
  core: 'jit',
  start: () => startAdapter(),
  attachArguments: (program, target) => ({ program, target, cwd: ROOT }),
};

/** As at the first start after installing. */
export const antumbraUncached: Debugger = {
  ...antumbra,
  start() {
    rmSync(join(ROOT, 'dist', 'commands.cache'), { force: true });
    return startAdapter();
  },
};

/** Installs it on first use. */
export async function peer(): Promise<Debugger> {
  const folder = await cachedFolder('peer', [PEER], (draft) => {
    writeFileSync(join(draft, 'package.json'), '{"private": true}');
    runNpm(['install', PEER], draft);
  });
  const adapter = join(folder, 'node_modules/cdt-gdb-adapter/dist/debugTargetAdapter.js');
  return {
    // On the JIT, gdb's steps skip lines.
    core: 'interpreter',
    // It does not wait for Dolphin's boot pause, and so freezes the game now and then.
    retries: 2,
    start: () => new Session(startChild(process.execPath, [adapter])),
    attachArguments: (program, address) => ({
      gdb: 'gdb-multiarch',
      // Or it would take out and put back every breakpoint at each step.
      initCommands: ['set breakpoint always-inserted on'],
      program,
      target: { type: 'remote', parameters: [address] },
    }),
  };
}
