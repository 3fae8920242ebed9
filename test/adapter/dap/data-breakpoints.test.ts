import assert from 'node:assert/strict';
import { onDolphin } from '../../support/stubs';
import { buildProgram } from '../../support/toolchain';

const FILE = 'machine/watched.c';

describe('data breakpoints', () => {
  onDolphin((stub) => {
    it('see `stmw`, `dcbz` and the uncached mirror, and give up on a busy `dcbz`', async () => {
      const session = await stub.attach(await buildProgram(FILE));
      await session.runTo(FILE, 'start');
      const breakpoints = [];
      for (const name of ['rng.seed', 'saved.b']) {
        breakpoints.push(await session.request('dataBreakpointInfo', { name }));
      }
      await session.request('setDataBreakpoints', { breakpoints });
      const told = [];
      while (told.length < 5) told.push((await session.continue()).text);
      assert.deepEqual(told, [
        'rng.seed changed from 287454020 to 1432778632',
        'saved.b changed from 0 to 2',
        'rng.seed changed from 1432778632 to 0',
        'rng.seed changed from 0 to 9',
        'rng.seed changed from 9 to 10',
      ]);
      assert.match(session.output(), /The dcbz in main runs too often/);
    });
  });
});
