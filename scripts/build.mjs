// Bundles the command, the extension and the library into dist/. With --types, also writes the
// library's declarations.
import { build } from 'esbuild';
import { writeFileSync } from 'node:fs';
import { thirdPartyNotices } from './notices.mjs';

const LIBRARY = 'adapter/library/index.ts';

const { metafile } = await build({
  entryPoints: {
    antumbra: 'adapter/cli/main.ts',
    extension: 'extension/main.ts',
    library: LIBRARY,
  },
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
  loader: { '.wasm': 'binary' },
  // Parsing is most of the adapter's start-up. Names stay, so that stack traces can be read.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  sourcemap: true,
  metafile: true,
  logLevel: 'warning',
});
writeFileSync(
  'dist/THIRD-PARTY-NOTICES.txt',
  `${thirdPartyNotices(Object.keys(metafile.inputs))}\n`,
);

if (process.argv.includes('--types')) {
  const { writeDeclarations } = await import('./declarations.mjs');
  writeDeclarations(LIBRARY, 'dist/types');
}
