import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { writeSource } from '../support/cache';
import { fuzz } from './fuzz';
import { inputFor } from './mutate';

/** A target that does `fault` to every input but its seed. */
function faultyTarget(fault: string) {
  const run = `(input) => { if (input !== 'valid') { ${fault} } }`;
  return writeSource('faulty.cjs', `exports.default = { seeds: () => ['valid'], run: ${run} };`);
}

describe('the fuzz harness', () => {
  it('finds a crash and saves its input', async () => {
    const file = await faultyTarget(
      'throw new TypeError(`<${Buffer.from(input).toString("hex")}>`)',
    );
    await assert.rejects(fuzz(file), ({ message }: Error) => {
      const [, hex, saved] = /TypeError: <(\w*)>[^]*--replay (.+)$/.exec(message) ?? [];
      return readFileSync(saved, 'hex') === hex;
    });
  });

  it('finds an endless loop', async () => {
    await assert.rejects(
      fuzz(await faultyTarget('for (;;);'), { cpuLimitMs: 200 }),
      /ran for more/,
    );
  });

  it('finds a promise that never settles', async () => {
    await assert.rejects(fuzz(await faultyTarget('return new Promise(() => {})')), /never happen/);
  });

  it('finds runaway memory', async () => {
    const file = await faultyTarget('for (const all = []; ; ) all.push(Buffer.alloc(1e6, 1));');
    await assert.rejects(fuzz(file, { memoryLimitMb: 64 }), /out of memory/);
  });

  it('makes the same inputs from the same seed, and others from another', () => {
    const series = (seed: number) =>
      Array.from({ length: 20 }, (_, run) =>
        inputFor({ seeds: ['a + b * c'], dictionary: [], seed }, run),
      );
    assert.deepEqual(series(1), series(1));
    assert.notDeepEqual(series(1), series(2));
  });
});
