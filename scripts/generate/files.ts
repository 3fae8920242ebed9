import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { debuggers } from './debuggers';
import { optionsPage } from './options-page';

/** Each generated file's path, with the text that it should hold. */
export async function generatedFiles(root: string): Promise<Map<string, string>> {
  const manifestPath = join(root, 'package.json');
  const manifest = JSON.parse(readFileSync(manifestPath, 'utf8'));
  manifest.contributes.debuggers = debuggers();

  const filepath = join(root, 'docs', 'options.md');
  const page = await format(optionsPage(), { ...(await resolveConfig(filepath)), filepath });
  return new Map([
    [manifestPath, `${JSON.stringify(manifest, null, 2)}\n`],
    [filepath, page],
  ]);
}
