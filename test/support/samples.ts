import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT } from './paths';

/** Other people's compiler output, kept outside the project. */
const SAMPLES = resolve(ROOT, '..', 'shared', 'samples');

export const hasSamples = existsSync(SAMPLES);

export const samplePath = (...parts: string[]): string => join(SAMPLES, ...parts);

/** `describe`, or one skipped test that says why. Without samples `body` is never run. */
export function describeWithSamples(title: string, body: (this: Mocha.Suite) => void): void {
  describe(title, hasSamples ? body : () => it(`SKIPPED: no samples in ${SAMPLES}`));
}

export function itWithSamples(title: string, test: Mocha.AsyncFunc | Mocha.Func): void {
  if (hasSamples) it(title, test);
  else it(`${title} (SKIPPED: no samples in ${SAMPLES})`);
}
