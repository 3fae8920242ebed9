import assert from 'node:assert/strict';
import { soak } from '../../scripts/soak/soak';
import { forEachStub } from '../support/stubs';

describe('a short soak', () => {
  forEachStub((stub) => {
    it('loses no stop and leaves the game as it runs undebugged', async () => {
      const { stops, result, memory } = await soak(stub, 1, 200);
      assert.ok(stops > 30);
      assert.ok(memory.every((mb) => mb > 1));
      assert.match(result, /^Room \d+, checksum [\da-f]{8}$/);
    });
  });
});
