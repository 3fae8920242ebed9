import assert from 'node:assert/strict';
import { join } from 'node:path';
import { CACHE } from '../paths';
import { startVsCode, type VsCode } from './server';
import type { Workbench } from './workbench';

/** Colouring C++ takes much of the browser's time. */
const NO_COLOURS = {
  'editor.maxTokenizationLineLength': 1,
  'editor.experimental.asyncTokenization': false,
};

let started: Promise<VsCode> | undefined;

/** One server for every suite of this process. */
export const sharedVsCode = (): Promise<VsCode> => (started ??= startVsCode(NO_COLOURS));
// In a worker this hook would follow its first file. Its children end with it all the same.
if (!process.env.MOCHA_WORKER_ID) after(async () => (await started)?.stop());

/**
 * A suite in one window on the folder that `prepare` makes. Each case starts where the one before
 * ended, so a failure skips the rest. It leaves a picture in .cache/screenshots/.
 */
export function inVsCode(
  title: string,
  prepare: () => Promise<string>,
  cases: (step: (title: string, run: (code: Workbench) => Promise<void>) => void) => void,
): void {
  describe(title, function () {
    this.timeout(300_000);
    let code: Workbench | undefined;
    let failed = false;
    before(async () => {
      const [vscode, folder] = await Promise.all([sharedVsCode(), prepare()]);
      code = await vscode.open(folder);
    });
    after(() => code?.close());

    cases((name, run) =>
      it(name, async function () {
        if (failed || !code) return this.skip();
        try {
          await run(code);
          assert.deepEqual(await code.errors(), []);
        } catch (error) {
          failed = true;
          const file = `${name.replace(/\W+/g, '-')}.png`;
          await code.page.screenshot({ path: join(CACHE, 'screenshots', file) });
          throw error;
        }
      }),
    );
  });
}
