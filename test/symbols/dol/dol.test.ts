import assert from 'node:assert/strict';
import { parseDol } from '../../../symbols/dol/dol';

describe('parseDol', () => {
  const dol = Buffer.alloc(0x160);
  const slots = { 0: [0x100, 0x80003100, 0x40], 7: [0x140, 0x80004020, 0x20] };
  for (const [slot, words] of Object.entries(slots)) {
    words.forEach((word, i) => dol.writeUInt32BE(word, i * 0x48 + slot * 4));
  }
  [0x80004000, 0x100, 0x80003104].forEach((word, i) => dol.writeUInt32BE(word, 0xd8 + i * 4));

  it('parts the bss around the small data that lies in it', () => {
    const { entry, segments } = parseDol(dol, 'main.dol');
    assert.equal(entry, 0x80003104);
    assert.deepEqual(
      segments.map(({ kind, address, size }) => [kind, address, size]),
      [
        ['code', 0x80003100, 0x40],
        ['bss', 0x80004000, 0x20],
        ['data', 0x80004020, 0x20],
        ['bss', 0x80004040, 0xc0],
      ],
    );
  });

  it('refuses a truncated file, and one that is no DOL', () => {
    assert.throws(() => parseDol(dol.subarray(0, 0x140), 'main.dol'), /main\.dol is truncated/);
    assert.throws(() => parseDol(dol.subarray(0, 0x20), 'main.dol'), /main\.dol is truncated/);
    assert.throws(() => parseDol(Buffer.alloc(0x200, 'a'), 'main.dol'), /main\.dol is not a DOL/);
  });
});
