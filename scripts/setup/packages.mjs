import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const readManifest = (folder) => {
  const file = join(folder, 'package.json');
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
};

/** Runs the npm that started us, if one did: on Windows `npm` alone needs a shell. */
export function runNpm(args, cwd) {
  const script = process.env.npm_execpath;
  const [command, ...start] = script?.endsWith('npm-cli.js') ? [process.execPath, script] : ['npm'];
  const all = [...start, ...args, '--prefix', cwd, '--ignore-scripts', '--no-audit', '--no-fund'];
  if (spawnSync(command, all, { cwd, stdio: ['ignore', 2, 2] }).status !== 0) {
    throw new Error(`npm ${args.join(' ')} failed in ${cwd}. Run it there yourself.`);
  }
}

/** Installs the npm packages unless each is there at its pinned version. */
export function installPackages(root) {
  const { dependencies, devDependencies } = readManifest(root);
  const folder = join(root, 'node_modules');
  const missing = Object.entries({ ...dependencies, ...devDependencies })
    .filter(([name, version]) => readManifest(join(folder, name)).version !== version)
    .map(([name]) => name);
  if (missing.length === 0) return;
  // npm ci would empty the folder that the link points to.
  if (lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink()) {
    throw new Error(
      `${folder} is a link and lacks ${missing.join(', ')}. Run npm ci at its source.`,
    );
  }
  console.error('Installing npm packages.');
  runNpm(['ci', '--include=dev'], root);
}
