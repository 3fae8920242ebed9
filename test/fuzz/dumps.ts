import { debugDump, reportOf } from '../../adapter/dump/crash-report';
import { openBuild } from '../../symbols/build/open-build';
import { buildValues } from '../adapter/engine/values/file-game';
import { writeDump } from '../support/dumps';
import { ROOT } from '../support/paths';
import { temporaryFolder } from '../support/processes';

let prepared;

/** All that `antumbra crash` does with a file. */
export async function reportOn(contents: Uint8Array): Promise<void> {
  prepared ??= buildValues().then(async ({ elf }) => [
    await openBuild({ program: elf, cwd: ROOT, warn: () => undefined }),
    temporaryFolder(),
  ]);
  const [build, folder] = await prepared;
  const debug = await debugDump(build, writeDump('dump', contents, folder), () => undefined);
  await reportOf(debug, []);
  await debug.detach();
}
