// Bundles the command, the extension and the library into dist/.
import { build } from 'esbuild';
import { existsSync } from 'node:fs';

const entryPoints = Object.fromEntries(
  Object.entries({
    antumbra: 'adapter/cli/main.ts',
    extension: 'extension/main.ts',
    library: 'adapter/library/index.ts',
  }).filter(([, file]) => existsSync(file)),
);

await build({
  entryPoints,
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
  loader: { '.wasm': 'binary' },
  sourcemap: true,
  logLevel: 'warning',
});
