import { fuzz } from './fuzz';
import { findTargets } from './target';

describe('fuzzing', () => {
  for (const [name, file] of findTargets()) {
    it(`${name} fails only with clear errors`, async function () {
      if ((await fuzz(file)) === 0) this.skip();
    });
  }
});
