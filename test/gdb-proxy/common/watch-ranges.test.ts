import assert from 'node:assert/strict';
import fc from 'fast-check';
import { overlap } from '../../../gdb-proxy/common/ranges';
import { isWatched, mergeWatchpoints } from '../../../gdb-proxy/common/watch-ranges';

describe('merged watchpoints', () => {
  it('catch every access that was asked for, and no access touches two', () => {
    const span = (max: number) => ({ address: fc.nat(80), length: fc.integer({ min: 1, max }) });
    const watchpoint = fc.record({
      ...span(20),
      access: fc.constantFrom('read', 'write', 'readWrite'),
    });
    const access = fc.record({ ...span(8), write: fc.boolean() });
    const property = fc.property(fc.array(watchpoint, { maxLength: 5 }), access, (asked, made) => {
      const merged = mergeWatchpoints(asked);
      assert.ok(!isWatched(made, asked) || isWatched(made, merged));
      assert.ok(merged.filter((range) => overlap(range, made)).length <= 1);
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});
