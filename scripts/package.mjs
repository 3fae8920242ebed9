// Writes the .vsix: node scripts/package.mjs [OUTPUT] [--no-build] [--base-url URL]
import { execFileSync, execSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const root = fileURLToPath(new URL('..', import.meta.url));
const read = (file) => fs.readFileSync(join(root, file), 'utf8');
const manifest = JSON.parse(read('package.json'));
const { values, positionals } = parseArgs({
  options: { 'no-build': { type: 'boolean' }, 'base-url': { type: 'string' } },
  allowPositionals: true,
});
const output = resolve(positionals[0] ?? join(root, `${manifest.name}-${manifest.version}.vsix`));

const shipped = [
  'LICENSE',
  'dist/THIRD-PARTY-NOTICES.txt',
  'dist/antumbra.js',
  'dist/commands.js',
  'dist/extension.js',
  'dist/memory-page.css',
  'dist/memory-page.js',
  'docs',
  'media/icon.png',
  'media/walkthrough',
];
const npmOnlyKeys = ['bin', 'devDependencies', 'exports', 'scripts', 'types'];

/** A gallery shows only pictures from the web. Open VSX serves every file of a published package. */
const { publisher, name, version } = manifest;
const baseUrl =
  values['base-url'] ??
  `https://open-vsx.org/vscode/unpkg/${publisher}/${name}/${version}/extension`;

/** Gives each local link's path from the root to `rewrite`. A link that it drops becomes its text. */
const withLinks = (file, rewrite) =>
  read(file).replace(/\[([^\]]*)\]\((?!https?:|#)([^)]*)\)/g, (_, text, link) => {
    const target = rewrite(posix.join(posix.dirname(file), link), link);
    return target ? `[${text}](${target})` : text;
  });

/** Packs a copy, because package.json's `files` describes the npm tarball. */
function stage(folder) {
  for (const file of shipped) fs.cpSync(join(root, file), join(folder, file), { recursive: true });
  for (const file of fs.readdirSync(join(root, 'docs'), { recursive: true })) {
    const page = `docs/${file.replaceAll('\\', '/')}`;
    if (!page.endsWith('.md')) continue;
    const text = withLinks(page, (path, link) => path.startsWith('docs/') && link);
    fs.writeFileSync(join(folder, page), text);
  }
  const page = withLinks('media/gallery.md', (path) => `${baseUrl.replace(/\/$/, '')}/${path}`);
  fs.writeFileSync(join(folder, 'README.md'), page);
  const kept = Object.entries(manifest).filter(([key]) => !npmOnlyKeys.includes(key));
  const staged = { ...Object.fromEntries(kept), files: shipped };
  fs.writeFileSync(join(folder, 'package.json'), JSON.stringify(staged, null, 2));
}

const inRoot = { cwd: root, stdio: 'inherit' };
if (!fs.existsSync(join(root, 'node_modules/@vscode/vsce'))) {
  execSync('npm ci --ignore-scripts --include=dev --no-audit --no-fund', inRoot);
}
if (!values['no-build']) execFileSync(process.execPath, ['scripts/build.mjs'], inRoot);

const { createVSIX } = await import('@vscode/vsce');
const folder = fs.mkdtempSync(join(tmpdir(), 'antumbra-'));
try {
  stage(folder);
  await createVSIX({
    cwd: folder,
    packagePath: output,
    dependencies: false,
    allowMissingRepository: true,
  });
} finally {
  fs.rmSync(folder, { recursive: true });
}
console.log(`Install it with: code --install-extension "${output}"`);
