// The licences of the packages that are bundled into dist/, which ask to travel with their code.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^(.*node_modules\/(?:@[^/]+\/)?[^/]+)\//;

/** @param {string[]} inputs The files that went into the bundles. */
export function thirdPartyNotices(inputs) {
  const folders = new Set(inputs.flatMap((input) => PACKAGE_FOLDER.exec(input)?.[1] ?? []));
  const notices = [...folders].map(noticeOf).sort();
  return ['Antumbra includes the following packages.', ...notices].join(`\n\n${'='.repeat(80)}\n`);
}

function noticeOf(folder) {
  const read = (name) => readFileSync(join(folder, name), 'utf8').trim();
  const { name, version, license } = JSON.parse(read('package.json'));
  const names = readdirSync(folder).sort();
  const texts = names.filter((file) => /^(licen[cs]e|notice|copying)/i.test(file)).map(read);
  if (texts.length === 0) {
    const readme = names.find((file) => /^readme/i.test(file));
    const section = readme && /^#+ licen[cs]e.*\n([^]*)/im.exec(read(readme))?.[1];
    if (!section) throw new Error(`${name} is bundled but has no licence text to ship.`);
    texts.push(section.trim());
  }
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}
