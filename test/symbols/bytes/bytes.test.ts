import fc from 'fast-check';
import assert from 'node:assert/strict';
import { ByteReader } from '../../../symbols/bytes/byte-reader';
import { ByteWriter } from '../../../symbols/bytes/byte-writer';

const reader = (hex: string) => new ByteReader(Buffer.from(hex, 'hex'), 'the data');

describe('ByteReader', () => {
  it('reads big-endian numbers of either sign', () => {
    const bytes = reader('fffffe80000001ffffffff');
    assert.deepEqual([bytes.i8(), bytes.i16(), bytes.u32(), bytes.i32()], [-1, -2, 0x80000001, -1]);
    assert.ok(bytes.atEnd);
  });

  it("reads the DWARF specification's LEB128 examples", () => {
    assert.deepEqual([reader('7f').uleb(), reader('b964').uleb()], [127, 12857]);
    assert.deepEqual(
      [reader('7e').sleb(), reader('ff00').sleb(), reader('ff7e').sleb()],
      [-2, 127, -129],
    );
  });

  it('reads back whatever ByteWriter wrote', () => {
    const [signed, unsigned] = [fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(0n, 2n ** 53n)];
    const text = fc.string({ unit: 'grapheme', maxLength: 200 });
    const roundTrip = fc.property(signed, unsigned, text, (a, b, c) => {
      const bytes = new ByteReader(
        new ByteWriter().sleb(a).cString(c).uleb(Number(b)).contents,
        '',
      );
      assert.deepEqual([bytes.bigLeb(true), bytes.cString(), bytes.bigLeb(false)], [a, c, b]);
    });
    fc.assert(roundTrip, { seed: 1 });
  });

  it('decodes Shift-JIS names', () => {
    assert.equal(reader('838a8393834e00').cString(), 'リンク');
  });

  it('refuses to pass its end, naming the data and the place', () => {
    assert.throws(() => reader('000000').u32(), /SymbolError: the data is damaged.*offset 0x0/);
    assert.throws(() => reader('00000000').sub(2).u32(), /ends too early/);
    assert.throws(() => reader('00').at(-1).u8(), /ends too early/);
    assert.throws(() => reader('00').skip(-1), /ends too early/);
    assert.throws(() => reader('414100').sub(2).cString(), /a name has no end/);
    assert.throws(() => reader('80'.repeat(99)).uleb(), /a number has no end/);
  });
});
