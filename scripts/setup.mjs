// node scripts/setup.mjs [--bench | --tests]: installs what the demo needs, and with a flag what
// the benchmarks or the tests need too. It runs from a bare clone, so it imports no package.
import { fileURLToPath } from 'node:url';
import { installVsCode } from '../test/support/vscode/install.mjs';
import { installWindowsNode } from '../test/support/wine/install.mjs';
import { installPackages } from './setup/packages.mjs';
import { installPrograms } from './setup/programs.mjs';

const [flag, ...extra] = process.argv.slice(2);
const purpose = { undefined: 'demo', '--bench': 'bench', '--tests': 'tests' }[flag];

try {
  if (!purpose || extra.length) throw new Error('Usage: setup.mjs [--bench | --tests]');
  if (parseInt(process.versions.node) < 20) {
    throw new Error(`Node 20 or later is needed; this is ${process.version}.`);
  }
  installPrograms(purpose);
  installPackages(fileURLToPath(new URL('..', import.meta.url)));
  if (purpose === 'tests') for (const install of [installVsCode, installWindowsNode]) install();
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
