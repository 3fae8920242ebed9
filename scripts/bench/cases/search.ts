import assert from 'node:assert/strict';
import { antumbra } from '../beside-gdb/debuggers';
import { busyProgram } from '../beside-gdb/programs';
import { onDolphinAt, smallAttachMs } from '../beside-gdb/work';
import { type Measurement, timeMs } from '../case';

export default async function search(): Promise<Measurement[]> {
  const atMost = 3 * (await smallAttachMs());
  return onDolphinAt(antumbra, 'tcp', await busyProgram(), async ({ session }) => {
    await session.resume();
    const value = await timeMs(async () => {
      const { count } = await session.request('antumbra/search', { type: 'text', value: 'hero' });
      assert.ok(count > 0);
    });
    return [{ work: 'A first scan of MEM1 as the game runs, TCP', value, unit: 'ms', atMost }];
  });
}
