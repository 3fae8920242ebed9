// Installs the real VS Code that the editor tests drive: code-server, which needs no display.
// Run it, or call installVsCode(). It does nothing when the installation is already there.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Holds VS Code 1.100, the oldest that the manifest allows. */
const codeServerVersion = '4.100.3';
const ripgrep = `@vscode/ripgrep-${process.platform}-${process.arch}`;

const thisFile = fileURLToPath(import.meta.url);
const cache = process.env.ANTUMBRA_CACHE ?? resolve(dirname(thisFile), '../../../.cache');
const folder = resolve(cache, `code-server-${codeServerVersion}`);
const finished = join(folder, 'installed');

/** @returns {string} The script that starts code-server. */
export function installVsCode() {
  if (!existsSync(finished)) install();
  return join(folder, 'node_modules/code-server/out/node/entry.js');
}

function install() {
  console.error(`Installing code-server ${codeServerVersion} in ${folder}. This happens once.`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');

  // The packages' own install scripts download binaries; these steps build them instead.
  const packages = [`code-server@${codeServerVersion}`, `${ripgrep}@1.18.0`];
  npm(folder, 'install', '--ignore-scripts', '--save-exact', ...packages);
  npm(folder, 'rebuild', 'argon2');
  const vscode = join(folder, 'node_modules/code-server/lib/vscode');
  npm(vscode, 'install', '--ignore-scripts', '--omit=dev');
  npm(vscode, 'rebuild', '@vscode/spdlog', 'native-watchdog');
  npm(vscode, 'explore', 'node-pty', '--', 'node-gyp', 'rebuild');
  linkRipgrep(vscode);
  symlinkSync('node_modules', join(vscode, 'node_modules.asar'));
  writeFileSync(finished, '');
}

function linkRipgrep(vscode) {
  const source = join(folder, 'node_modules', ripgrep);
  const binary = readdirSync(source, { recursive: true }).find((file) => /(^|\/)rg$/.test(file));
  const bin = join(vscode, 'node_modules/@vscode/ripgrep/bin');
  mkdirSync(bin, { recursive: true });
  symlinkSync(join(source, binary), join(bin, 'rg'));
}

function npm(cwd, ...args) {
  const env = { ...process.env, npm_config_build_from_source: 'true' };
  // Under `npm test` these would point the nested npm back at this project.
  delete env.npm_config_local_prefix;
  delete env.npm_package_json;
  // Node's own headers spare node-gyp a download.
  const prefix = resolve(process.execPath, '../..');
  if (existsSync(join(prefix, 'include/node/node.h'))) env.npm_config_nodedir ??= prefix;
  try {
    execFileSync('npm', ['--no-audit', '--no-fund', ...args], {
      cwd,
      env,
      maxBuffer: 1 << 26,
      stdio: 'pipe',
    });
  } catch (error) {
    throw new Error(
      `npm ${args.join(' ')} failed in ${cwd}. It needs g++, make and python3.\n${error.stderr}`,
      { cause: error },
    );
  }
}

if (process.argv[1] === thisFile) console.log(installVsCode());
