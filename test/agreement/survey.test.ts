import assert from 'node:assert/strict';
import { buildDemo } from '../support/game';
import { haveSameText } from './gdb-values';
import { survey } from './survey';

describe('npm run compare', () => {
  it('finds the demo, with its OS and interrupts, as gdb does', async () => {
    const { stops, values, different } = await survey((await buildDemo()).elf, 1, 24);
    assert.deepEqual([...different], []);
    assert.ok(stops >= 12 && values > stops, `${values} values at ${stops} stops`);
  });

  it('compares the text behind a pointer', () => {
    const gdb = '0x80004000 <name> "Li\\"nk\\033\\n"';
    const ours = ['"Li\\"nk\\x1b\\n"', '"Li"…', '"Li"', '"Zelda"', '<name>'];
    assert.deepEqual(
      ours.map((text) => haveSameText(gdb, `0x80004000 ${text}`)),
      [true, true, false, false, false],
    );
  });
});
