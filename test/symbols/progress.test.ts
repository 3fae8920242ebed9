import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { Progress } from '../../symbols/progress';

describe('Progress', () => {
  function reportsOf(msPerItem) {
    let now = 0;
    const clock = mock.method(performance, 'now', () => now);
    const reports = [];
    const progress = new Progress((message) => reports.push(message));
    progress.filter('Reading', [1, 2, 3, 4], () => (now += msPerItem) > 0);
    clock.mock.restore();
    return reports;
  }

  it('says nothing of quick work', () => assert.deepEqual(reportsOf(100), []));

  it('reports slow work as it goes, and then its end', () => {
    assert.deepEqual(reportsOf(300), ['Reading (2 of 4)', 'Reading (3 of 4)', undefined]);
  });
});
