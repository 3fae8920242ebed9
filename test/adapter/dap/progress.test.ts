import assert from 'node:assert/strict';
import type { DapContext } from '../../../adapter/dap/context';
import { Progress } from '../../../adapter/dap/progress';

describe('Progress', () => {
  it('takes a new id each time that it starts', () => {
    const ids: string[] = [];
    const context = {
      client: { supportsProgressReporting: true },
      sendEvent: (_: string, body: { progressId: string }) => ids.push(body.progressId),
    };
    const progress = new Progress(context as unknown as DapContext, 'Reconnecting');
    for (let round = 0; round < 2; round++) {
      progress.report('attempt 1');
      progress.report('attempt 2');
      progress.end();
    }
    assert.deepEqual(
      ids.map((id) => ids.indexOf(id)),
      [0, 0, 0, 3, 3, 3],
    );
  });
});
