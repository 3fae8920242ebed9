import assert from 'node:assert/strict';
import { fuzz } from './fuzz';
import { findTargets } from './target';

describe('fuzzing', () => {
  for (const [name, file] of findTargets()) {
    it(`${name} fails only with clear errors`, async () => {
      assert.ok((await fuzz(file)) > 0, 'It has no seeds.');
    });
  }
});
