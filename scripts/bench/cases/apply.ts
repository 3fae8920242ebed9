// From a compiled object to running code, in a build the size of a whole game.
import assert from 'node:assert/strict';
import { readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { CompiledObject } from '../../../symbols/patch/compiled-object';
import { startDolphin } from '../../../test/support/dolphin';
import { startAdapter } from '../../../test/support/session';
import { smallAttachMs } from '../beside-gdb/work';
import { type Measurement, median, timeMs } from '../case';
import { BODY_LINE } from '../game-tree/objects';
import { gameTree } from '../game-tree/tree';

export default async function apply(): Promise<Measurement[]> {
  const [{ root, elf, source, line }, atMost] = [await gameTree(), await smallAttachMs()];
  const object = join(dirname(elf), relative(root, source).replace(/\.cpp$/, '.o'));
  const [original, { atime, mtime }] = [readFileSync(object), statSync(object)];
  const { section, offset } = new CompiledObject(object, original).pieces.find(({ symbol }) =>
    symbol?.name.startsWith('action0_'),
  );
  const dolphin = await startDolphin(elf);
  const session = startAdapter();
  session.afterClose = dolphin.stop;
  try {
    const config = {
      program: elf,
      cwd: root,
      target: dolphin.address,
      patchRoom: '0x81400000-0x81410000',
    };
    await session.begin('attach', config, () => session.setBreakpoints(source, line + 1));
    await session.stopped();
    const keeping = await timeMs(() => session.request('antumbra/keepBuild'));
    const times = [];
    for (let value = 1; value <= 6; value++) {
      const edited = Buffer.from(original);
      edited[section.offset + offset + 4 * BODY_LINE - 1] = value;
      writeFileSync(object, edited);
      times.push(
        await timeMs(
          async () => (await session.request('antumbra/applyChanges'), session.continue()),
        ),
      );
      assert.equal(await session.evaluate('((u8 *)$pc)[-1] + 0'), String(value));
    }
    return [
      {
        work: 'The first Apply Changes, to a stop in the new code',
        value: times[0],
        unit: 'ms',
        atMost,
      },
      { work: 'Each later one', value: median(times.slice(1)), unit: 'ms', atMost },
      { work: 'Keeping a copy of the build, once', value: keeping, unit: 'ms' },
    ];
  } finally {
    writeFileSync(object, original);
    utimesSync(object, atime, mtime);
    await session.close();
  }
}
