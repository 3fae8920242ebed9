import { smallAttachMs } from '../beside-gdb/work';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ANTUMBRA } from '../../../test/support/paths';
import { removeFolder, temporaryFolder } from '../../../test/support/processes';
import { type Measurement, timeMs } from '../case';
import { gameTree } from '../game-tree/tree';

export default async function convert(): Promise<Measurement[]> {
  const { root, elf } = await gameTree();
  const folder = temporaryFolder();
  const outputs = [
    '--output',
    join(folder, 'game.elf'),
    '--modules-output',
    join(folder, 'modules'),
  ];
  const run = () =>
    promisify(execFile)(process.execPath, [ANTUMBRA, 'convert', elf, ...outputs], { cwd: root });
  const ms = await timeMs(run);
  removeFolder(folder);
  const work = 'Convert the game-sized tree: the main program and 757 modules';
  return [{ work, value: ms / 1000, unit: 's', atMost: (120 * (await smallAttachMs())) / 1000 }];
}
