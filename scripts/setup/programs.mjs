import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { findCompiler } from '../../examples/demo/tools/compiler.mjs';

const onPath = (name, ...more) =>
  [...(process.env.PATH ?? '').split(delimiter), ...more]
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));

/** The shell has no windows of its own to draw, so it is the quickest. */
export const findChromium = () =>
  onPath('chromium-headless-shell') ?? onPath('chromium') ?? onPath('chromium-browser');

const program = (name, purposes) => ({ name, apt: name, purposes, found: () => onPath(name) });

const PROGRAMS = [
  {
    name: 'Dolphin (https://dolphin-emu.org/download/)',
    apt: 'dolphin-emu',
    purposes: ['demo', 'bench', 'tests'],
    // Elsewhere it has too many homes to try here. The adapter finds it, or says so.
    found: () => process.platform !== 'linux' || onPath('dolphin-emu-nogui', '/usr/games'),
  },
  {
    name: 'GCC for PowerPC, such as devkitPPC (https://devkitpro.org/wiki/Getting_Started)',
    apt: 'g++-powerpc-linux-gnu',
    purposes: ['demo', 'bench', 'tests'],
    found: () => findCompiler() !== undefined,
  },
  program('gdb-multiarch', ['bench', 'tests']),
  { ...program('Xvfb', ['bench', 'tests']), apt: 'xvfb' },
  program('xdotool', ['bench', 'tests']),
  program('qemu-system-ppc', ['tests']),
  program('wine', ['tests']),
  { ...program('wine64', ['tests']), found: () => onPath('wine64', '/usr/lib/wine') },
  { ...program('x86_64-w64-mingw32-gcc-win32', ['tests']), apt: 'gcc-mingw-w64-x86-64-win32' },
  { ...program('Chromium', ['tests']), apt: 'chromium-headless-shell', found: findChromium },
  ...['git', 'g++', 'make', 'python3'].map((name) => program(name, ['tests'])),
];

/** The words that run a command as root, or undefined if we may not. */
function asRoot() {
  if (process.getuid?.() === 0) return [];
  if (!onPath('sudo')) return undefined;
  const canAsk = process.stdin.isTTY && !process.env.CI;
  return canAsk || spawnSync('sudo', ['-n', 'true']).status === 0 ? ['sudo'] : undefined;
}

function aptInstall(packages) {
  const prefix = onPath('apt-get') && asRoot();
  if (!prefix) return;
  console.error(`Installing ${packages.join(', ')} with apt.`);
  for (const args of [['update'], ['install', '-y', '--no-install-recommends', ...packages]]) {
    const [command, ...rest] = [...prefix, 'apt-get', '-qq', ...args];
    const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
    spawnSync(command, rest, { env, stdio: ['inherit', 'ignore', 'inherit'] });
  }
}

/** `purpose` is demo, bench or tests. Throws, saying what to install, where apt cannot do it. */
export function installPrograms(purpose) {
  if (purpose !== 'demo' && process.platform !== 'linux') {
    throw new Error('Tests and benchmarks need Linux. On Windows, use Debian under WSL.');
  }
  const missing = () => PROGRAMS.filter((each) => each.purposes.includes(purpose) && !each.found());
  const packages = () => missing().map(({ apt }) => apt);
  if (missing().length > 0) aptInstall(packages());
  if (missing().length === 0) return;
  throw new Error(
    [
      'Install these, then try again:',
      ...missing().map(({ name }) => `  ${name}`),
      `On Debian: sudo apt-get install ${packages().join(' ')}`,
    ].join('\n'),
  );
}
