// Rewrites the manifest's debuggers and docs/options.md from adapter/config/schema.ts.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generatedFiles } from './generate/files';

void generatedFiles(join(__dirname, '..')).then((files) => {
  for (const [path, text] of files) writeFileSync(path, text);
});
