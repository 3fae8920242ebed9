import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPackages } from '../../scripts/setup/packages.mjs';
import { ROOT } from '../support/paths';
import { temporaryFolder } from '../support/processes';

function setUp(path: string, ...args: string[]) {
  const script = join(ROOT, 'scripts', 'setup.mjs');
  return spawnSync(process.execPath, [script, ...args], { env: { PATH: path }, encoding: 'utf8' });
}

describe('setup', () => {
  it('does nothing when all is there', () => {
    const { status, stdout, stderr } = setUp(process.env.PATH ?? '');
    assert.deepEqual([status, stdout, stderr], [0, '', '']);
  });

  it('says what to install where there is no apt', () => {
    const { status, stderr } = setUp(temporaryFolder(), '--bench');
    assert.equal(status, 1);
    assert.match(stderr, /sudo apt-get install .*gdb-multiarch xvfb xdotool\n$/);
  });

  it('asks apt for what is missing, and says so if that did not help', () => {
    const bin = temporaryFolder();
    const log = join(bin, 'log');
    writeFileSync(join(bin, 'apt-get'), `#!/bin/sh\necho "$@" >> '${log}'\n`, { mode: 0o755 });
    writeFileSync(join(bin, 'sudo'), '#!/bin/sh\n[ "$1" = -n ] || exec "$@"\n', { mode: 0o755 });
    assert.match(setUp(bin, '--bench').stderr, /Install these/);
    assert.match(readFileSync(log, 'utf8'), /update\n.*install -y .*gdb-multiarch xvfb xdotool\n$/);
  });

  it('never empties a linked node_modules', () => {
    const [project, shared] = [temporaryFolder(), temporaryFolder()];
    mkdirSync(join(shared, 'kept'));
    symlinkSync(shared, join(project, 'node_modules'));
    writeFileSync(join(project, 'package.json'), '{"devDependencies": {"mocha": "1.0.0"}}');
    assert.throws(() => installPackages(project), /is a link and lacks mocha/);
    assert.ok(existsSync(join(shared, 'kept')));
  });
});
