// Bundles the command, the extension and the library into dist/. With --types, also writes the
// library's declarations.
import { build } from 'esbuild';
import { existsSync, writeFileSync } from 'node:fs';
import { thirdPartyNotices } from './notices.mjs';

const LIBRARY = 'adapter/library/index.ts';

const entryPoints = Object.fromEntries(
  Object.entries({
    antumbra: 'adapter/cli/main.ts',
    extension: 'extension/main.ts',
    library: LIBRARY,
  }).filter(([, file]) => existsSync(file)),
);

const { metafile } = await build({
  entryPoints,
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
  loader: { '.wasm': 'binary' },
  sourcemap: true,
  metafile: true,
  logLevel: 'warning',
});
writeFileSync(
  'dist/THIRD-PARTY-NOTICES.txt',
  `${thirdPartyNotices(Object.keys(metafile.inputs))}\n`,
);

if (process.argv.includes('--types') && existsSync(LIBRARY)) {
  const { writeDeclarations } = await import('./declarations.mjs');
  writeDeclarations(LIBRARY, 'dist/types');
}
