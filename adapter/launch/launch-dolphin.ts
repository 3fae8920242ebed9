import { existsSync, statSync } from 'node:fs';
import type { DolphinConfig } from '../config/launch-config';
import { messageOf, UserError } from '../engine/game/errors';
import { type Boot, dolphinArguments } from './command-line';
import { type DolphinExit, DolphinProcess } from './dolphin-process';
import { reserveEndpoint } from './endpoint';
import { findDolphin } from './find-dolphin';
import { hasDisplay, type Host, thisHost } from './host';
import { snapFolder } from './places';

export interface LaunchOptions {
  /** Cancels the launch. It has no effect once `connect` has succeeded. */
  readonly signal?: AbortSignal;
  /** Something the user should know. */
  readonly onNotice?: (message: string) => void;
  readonly host?: Host;
}

/** Makes the one connection that Dolphin accepts, retrying for `waitFor` ms while nothing listens. */
export type Dial<T> = (to: { address: string; waitFor: number; signal: AbortSignal }) => Promise<T>;

export interface LaunchedDolphin {
  /** A socket's path or `host:port`. Nothing listens there until the game has booted. */
  readonly address: string;
  readonly exited: Promise<DolphinExit>;
  /** Waits out the boot. On failure it ends Dolphin and rejects with Dolphin's last output. */
  connect<T>(dial: Dial<T>): Promise<T>;
  /** Resolves once Dolphin and its socket are gone. Close the connection first. */
  stop(): Promise<void>;
}

/** Long enough for a first start that compiles shaders or asks a question. */
const bootTimeLimit = 120_000;

/** Starts Dolphin on `config.game`, with its stub and debug mode on for this run only. */
export async function launchDolphin(
  config: Pick<DolphinConfig, 'game' | 'cwd' | 'dolphin' | 'dolphinArgs' | 'headless'> &
    Pick<Boot, 'mmu'>,
  { signal, onNotice, host = thisHost() }: LaunchOptions = {},
): Promise<LaunchedDolphin> {
  checkExists(config.game, 'Build it first, or correct "game" or "program".');
  checkExists(config.cwd, 'Correct "cwd".');
  if (!statSync(config.cwd).isDirectory())
    throw new UserError(`${config.cwd} is not a folder. Correct "cwd".`);
  const headless = config.headless || !hasDisplay(host);
  const found = findDolphin({ dolphin: config.dolphin, headless }, host);
  if (host.platform !== 'win32' && /\.exe$/i.test(found.executable)) {
    throw new UserError(
      `${found.executable} is a Windows program and cannot be launched from here. ` +
        'Start it in Windows with its GDB port set, then attach.',
    );
  }
  if (host.platform === 'win32' && /\.(bat|cmd|lnk)$/i.test(found.executable)) {
    throw new UserError(
      `${found.executable} is a script or shortcut, which needs a shell. ` +
        'Set "dolphin" to Dolphin.exe itself, and put its arguments in "dolphinArgs".',
    );
  }
  if (headless && !config.headless) onNotice?.('There is no display, so Dolphin has no window.');

  signal?.throwIfAborted();
  const shared = snapFolder(found.executable, host);
  const endpoint = await reserveEndpoint(host.platform, shared ? [shared] : undefined);
  const dolphin = new DolphinProcess(
    found.executable,
    dolphinArguments(found, endpoint, { ...config, headless }),
    config.cwd,
    endpoint.kind === 'socket' ? endpoint.folder : undefined,
  );
  const cancel = (): void => void dolphin.kill();
  if (signal?.aborted) cancel();
  signal?.addEventListener('abort', cancel);

  return {
    address: endpoint.address,
    exited: dolphin.exited,
    stop: () => dolphin.stop(),
    async connect(dial) {
      const gone = new AbortController();
      void dolphin.exited.then(() => gone.abort());
      try {
        const { address } = endpoint;
        return await dial({ address, waitFor: bootTimeLimit, signal: gone.signal });
      } catch (error) {
        const quit = gone.signal.aborted;
        await dolphin.kill();
        signal?.throwIfAborted();
        const { failure = dolphin.withOutput('Dolphin quit.') } = await dolphin.exited;
        const reason = quit ? failure : dolphin.withOutput(messageOf(error));
        throw new UserError(`Could not boot ${config.game}. ${reason}`);
      } finally {
        signal?.removeEventListener('abort', cancel);
      }
    },
  };
}

function checkExists(path: string, remedy: string): void {
  if (!existsSync(path)) throw new UserError(`${path} does not exist. ${remedy}`);
}
