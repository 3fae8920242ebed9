// Draws media/icon.svg as the PNG that the manifest needs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../test/support/paths';
import { launchBrowser } from '../test/support/vscode/browser';

async function main(): Promise<void> {
  const browser = await launchBrowser();
  const page = await browser.newPage({ viewport: { width: 256, height: 256 } });
  const svg = readFileSync(join(ROOT, 'media/icon.svg'), 'utf8');
  await page.setContent(`<body style="margin: 0">${svg}</body>`);
  await page.screenshot({ path: join(ROOT, 'media/icon.png'), omitBackground: true });
  await browser.close();
}

void main();
