// Antumbra on Windows' Node, under Wine.
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import { dolphinPath } from '../dolphin';
import { ANTUMBRA } from '../paths';
import { type Child, startChild, temporaryFolder } from '../processes';
import { Queue } from '../queue';
import { installWindowsNode, WINE_ENV } from './install.mjs';

const env = { ...process.env, ...WINE_ENV };
const DRIVE = join(WINE_ENV.WINEPREFIX, 'dosdevices/d:');

/** Makes a folder drive D:. */
export function startWine(drive: string): void {
  installWindowsNode();
  rmSync(DRIVE, { force: true });
  symlinkSync(drive, DRIVE);
  // Otherwise it would start and stop for each program.
  execFileSync('wineserver', ['-p60'], { env, stdio: 'ignore' });
}

/** Ends every program in our prefix. */
export function stopWine(): void {
  execFileSync('wineserver', ['-k'], { env, stdio: 'ignore' });
}

export const unixPath = (path: string): string =>
  join(
    WINE_ENV.WINEPREFIX,
    'dosdevices',
    path.slice(0, 2).toLowerCase(),
    ...path.slice(3).split('\\'),
  );

export function onWindows(cwd: string, ...args: string[]): Child {
  return startChild(process.execPath, [join(__dirname, 'run.mjs'), cwd, ...args]);
}

export const antumbraOnWindows = (cwd: string, ...args: string[]): Child =>
  onWindows(cwd, `Z:${ANTUMBRA}`, ...args);

export async function outputOf(child: Child, input = '') {
  let stdout = '';
  child.process.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.process.stdin.end(input);
  const { code } = await child.exited;
  return { code, stdout, stderr: child.stderr() };
}

export interface Boot {
  readonly args: string[];
  /** Resolves once the Windows process has gone, and the Linux one with it. */
  readonly ended: Promise<unknown>;
  crash(code: number): void;
}

/** Builds a Dolphin.exe there, which has the Linux Dolphin run in its place. */
export async function installDolphin(exe: string) {
  const boots = new Queue<Boot>();
  const server = createServer((socket) => {
    let text = '';
    socket.on('error', () => undefined);
    socket.setEncoding('utf8').on('data', (more) => {
      if (!(text += more).endsWith('\0\n')) return;
      const args = text.split('\0').slice(0, -1);
      const own = args
        .filter((arg) => arg !== '--batch')
        .map((arg) => (/^\w:\\/.test(arg) ? unixPath(arg) : arg));
      const quiet = [
        '-p',
        'headless',
        '-v',
        'Null',
        '-u',
        temporaryFolder(),
        '-C',
        'Dolphin.DSP.Backend=No Audio Output',
      ];
      const dolphin = startChild(dolphinPath(), [...quiet, ...own]);
      dolphin.process.stdout.resume();
      const ended = new Promise((resolve) => socket.on('close', resolve)).then(dolphin.kill);
      boots.push({ args, ended, crash: (code) => void socket.write(wordsToBytes(code)) });
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  mkdirSync(dirname(exe), { recursive: true });
  const flags = ['-municode', `-DPORT=${server.address().port}`, '-o', exe, '-lws2_32'];
  await promisify(execFile)('x86_64-w64-mingw32-gcc-win32', [
    join(__dirname, 'dolphin.c'),
    ...flags,
  ]);
  return {
    nextBoot: () => boots.take(() => true),
    remove() {
      server.close();
      rmSync(exe);
    },
  };
}
