import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { temporaryFolder } from '../support/processes';
import { packageExtension } from '../support/vscode/server';

describe('the .vsix', () => {
  let vsix: string;
  let extension: string;
  before(async () => {
    vsix = await packageExtension();
    const folder = temporaryFolder();
    execFileSync('python3', ['-m', 'zipfile', '--extract', vsix, folder]);
    extension = join(folder, 'extension');
  });

  it('is under 2 MB', () => {
    assert.ok(statSync(vsix).size < 2_000_000);
  });

  it('holds only what runs, and no native code', () => {
    const files = readdirSync(extension, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => relative(extension, join(entry.parentPath, entry.name)));
    const { contributes } = JSON.parse(readFileSync(join(extension, 'package.json'), 'utf8'));
    const pages = contributes.walkthroughs[0].steps.map(
      (step: { media: { markdown: string } }) => step.media.markdown,
    );
    const expected = [
      ...['LICENSE.txt', 'package.json', 'readme.md', 'media/icon.png', ...pages],
      ...[
        'dist/THIRD-PARTY-NOTICES.txt',
        'dist/antumbra.js',
        'dist/commands.js',
        'dist/extension.js',
      ],
    ];
    assert.deepEqual(files.sort(), expected.sort());
  });

  it('holds an adapter that needs no other package', () => {
    const adapter = join(extension, 'dist/antumbra.js');
    const version = execFileSync(process.execPath, [adapter, '--version'], { encoding: 'utf8' });
    assert.match(version, /^\d+\.\d+\.\d+/);
  });
});
