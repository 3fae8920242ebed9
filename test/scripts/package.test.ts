import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { temporaryFolder } from '../support/processes';
import { packageExtension } from '../support/vscode/server';

const headingsOf = (file) =>
  [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, text]) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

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

  it('holds only what runs and the manual, and no native code', () => {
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
        'dist/memory-page.css',
        'dist/memory-page.js',
      ],
    ];
    const isManual = (file) => /^docs\/.*\.(md|png)$/.test(file);
    assert.deepEqual(files.filter((file) => !isManual(file)).sort(), expected.sort());
  });

  it('holds every page, heading and picture that its pages link to', () => {
    const pages = readdirSync(extension, { recursive: true }).filter((file) => /\.md$/.test(file));
    const broken = pages.flatMap((page) => {
      const text = readFileSync(join(extension, page), 'utf8');
      if (/^(readme|media\/walk|docs\/guides)/.test(page)) assert.match(text, /!\[.+\]\(/, page);
      return [...text.matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, heading]) => {
        const own = /^https:.*\/extension\/(.*)/.exec(path)?.[1];
        if (!own && path.startsWith('https:')) return [];
        const file = join(extension, own ?? (path ? join(dirname(page), path) : page));
        const isThere = existsSync(file) && (!heading || headingsOf(file).includes(heading));
        return isThere ? [] : `${page}: ${link}`;
      });
    });
    assert.ok(pages.includes('docs/guides/mod.md'));
    assert.deepEqual(broken, []);
  });

  it('holds an adapter that needs no other package', () => {
    const adapter = join(extension, 'dist/antumbra.js');
    const version = execFileSync(process.execPath, [adapter, '--version'], { encoding: 'utf8' });
    assert.match(version, /^\d+\.\d+\.\d+/);
  });
});
