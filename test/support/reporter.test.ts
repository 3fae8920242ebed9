import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './paths';
import { temporaryFolder } from './processes';

function run(tests: string) {
  const file = join(temporaryFolder(), 'case.cjs');
  writeFileSync(file, `it('passes', () => {}); ${tests}`);
  const mocha = [require.resolve('mocha/bin/mocha.js'), '--no-config', file];
  const env = { ...process.env, MOCHA_OPTIONS: `--reporter ${join(__dirname, 'reporter.cjs')}` };
  return spawnSync(process.execPath, mocha, { cwd: ROOT, env, encoding: 'utf8' });
}

describe("CI's reporter", () => {
  it('fails the run on a skip', () => {
    const { status, stdout } = run(`it('gives up', function () { this.skip(); });`);
    assert.equal(status, 1);
    assert.match(stdout, /Not allowed to skip: gives up\n1 passed, 0 failed, 1 skipped/);
  });

  it('allows one for want of the samples', () => {
    assert.equal(run(`it('reads (SKIPPED: no samples in /x)');`).status, 0);
  });
});
