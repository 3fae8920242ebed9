// Bundles the command, the extension and the library into dist/. With --types, also writes the
// library's declarations.
import { build } from 'esbuild';
import { writeFileSync } from 'node:fs';
import { thirdPartyNotices } from './notices.mjs';

const LIBRARY = 'adapter/library/index.ts';

const { metafile } = await build({
  entryPoints: {
    antumbra: 'adapter/cli/launcher.ts',
    commands: 'adapter/cli/main.ts',
    extension: 'extension/main.ts',
    library: LIBRARY,
  },
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  // Code that runs from a cache has `require`, but no `import()`.
  supported: { 'dynamic-import': false },
  external: ['vscode'],
  loader: { '.wasm': 'binary' },
  // Less to parse at start-up. Names stay, so that stack traces can be read.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  sourcemap: true,
  metafile: true,
  logLevel: 'warning',
});
await build({
  entryPoints: { 'memory-page': 'extension/memory/page/main.ts' },
  outdir: 'dist',
  bundle: true,
  target: 'chrome120',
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
