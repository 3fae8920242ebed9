import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { type Child, removeFolder, startChild, temporaryFolder } from './processes';
import { LINUX_SLACK_NS, setTimerSlack } from './timer-slack';

const CORES = { interpreter: 0, jit: process.arch === 'arm64' ? 4 : 1, cached: 5 };

export interface DolphinOptions {
  /** Default `jit`, which users run. */
  core?: keyof typeof CORES;
  /** Default `unix`: Dolphin's TCP port listens on every interface. `none` runs with no stub. */
  transport?: 'unix' | 'tcp' | 'none';
  /** Default true. */
  debugMode?: boolean;
  /** Makes a bad access raise a DSI. Default false. */
  mmu?: boolean;
  /** Lifts the speed limit. Default false. */
  unthrottled?: boolean;
  /** More `-C` settings, such as `{'Logger.Logs.OSREPORT': 'True'}`. */
  settings?: Record<string, string>;
  /** Written into its user folder, such as `GameSettings/GANE01.ini`. */
  files?: Record<string, string>;
  /** An X display to open a window on, such as `:1`. */
  display?: string;
}

export interface Dolphin extends Child {
  /** For `target`. It takes one connection only. */
  readonly address: string;
  readonly user: string;
  /** Ends it and removes its user folder. */
  stop(): Promise<void>;
}

export function dolphinPath(): string {
  const name = 'dolphin-emu-nogui';
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/games'];
  const path = folders.map((folder) => join(folder, name)).find((file) => existsSync(file));
  if (!path) throw new Error(`${name} was not found. Run node scripts/setup.mjs.`);
  return path;
}

export async function freePort(): Promise<number> {
  const server = createServer();
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Asks the kernel, since trying the port would use up Dolphin's one connection. */
function isListening(socket: string | number): boolean {
  if (typeof socket === 'string') {
    if (!existsSync('/proc/net/unix')) return existsSync(socket);
    const rows = readFileSync('/proc/net/unix', 'utf8').split('\n');
    return rows.some((row) => row.endsWith(` ${socket}`) && row.includes(' 00010000 '));
  }
  const port = socket.toString(16).toUpperCase().padStart(4, '0');
  return readFileSync('/proc/net/tcp', 'utf8').includes(`:${port} 00000000:0000 0A`);
}

/** Boots an ELF or DOL headless. Resolves when the stub listens; the game waits for a client. */
export async function startDolphin(game: string, options: DolphinOptions = {}): Promise<Dolphin> {
  const { core = 'jit', transport = 'unix', debugMode = true, mmu = false } = options;
  const user = temporaryFolder();
  for (const [name, text] of Object.entries(options.files ?? {})) {
    mkdirSync(dirname(join(user, name)), { recursive: true });
    writeFileSync(join(user, name), text);
  }
  const socket = transport === 'tcp' ? await freePort() : join(user, 'gdb');
  const flag = (on: boolean) => (on ? 'True' : 'False');
  const settings = Object.entries({
    ...(transport === 'unix' && { 'Dolphin.General.GDBSocket': socket }),
    ...(transport === 'tcp' && { 'Dolphin.General.GDBPort': socket }),
    'Dolphin.Interface.DebugModeEnabled': flag(debugMode),
    'Dolphin.Core.CPUCore': CORES[core],
    'Dolphin.Core.MMU': flag(mmu),
    'Dolphin.Core.EmulationSpeed': options.unthrottled ? 0 : 1,
    'Dolphin.Analytics.Enabled': 'False',
    'Dolphin.Analytics.PermissionAsked': 'True',
    'Dolphin.DSP.Backend': 'No Audio Output',
    ...options.settings,
  }).flatMap(([key, value]) => ['-C', `${key}=${value}`]);
  const args = [
    '-p',
    options.display ? 'x11' : 'headless',
    '-v',
    'Null',
    '-u',
    user,
    ...settings,
    '-e',
    game,
  ];

  const slack = options.unthrottled && setTimerSlack(LINUX_SLACK_NS);
  const child = startChild(dolphinPath(), args, {
    env: { ...process.env, DISPLAY: options.display },
  });
  if (slack) setTimerSlack(slack);
  child.process.stdout.resume();
  const stop = async () => {
    await child.kill();
    removeFolder(user);
  };
  const deadline = Date.now() + 50_000;
  while (transport !== 'none' && !isListening(socket)) {
    if (Date.now() > deadline || (await Promise.race([child.exited, delay(10)]))) {
      await stop();
      throw new Error(`Dolphin did not open its stub for ${game}:\n${child.stderr()}`);
    }
  }
  return {
    ...child,
    address: transport === 'tcp' ? `127.0.0.1:${socket}` : `${socket}`,
    user,
    stop,
  };
}
