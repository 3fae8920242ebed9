import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ListArguments } from '../../../../adapter/engine/output/arguments';
import { FloodGate } from '../../../../adapter/engine/output/flood-gate';
import { formatMessage } from '../../../../adapter/engine/output/printf';
import { memoryOf, RAM } from '../../../support/flat-memory';
import { openGdb } from '../../../support/gdb';
import { buildProgram } from '../../../support/toolchain';

type Argument = number | bigint | { double: number } | Buffer;

/** Formats through a `va_list` whose registers are used up, so that all is on the stack. */
async function format(text: string | Buffer, ...args: Argument[]): Promise<string> {
  const ram = Buffer.alloc(0x8000);
  let [slot, free] = [0x10, 0x1000];
  const place = (bytes: Buffer) => {
    const at = free;
    free += bytes.copy(ram, at) + 1;
    return RAM + at;
  };
  ram.writeUInt16BE(0x0808);
  ram.writeUInt32BE(RAM + slot, 4);
  for (const arg of args) {
    const aligned = Math.ceil(slot / 8) * 8;
    if (typeof arg === 'number') slot = ram.writeUInt32BE(arg >>> 0, slot);
    else if (typeof arg === 'bigint') slot = ram.writeBigUInt64BE(BigInt.asUintN(64, arg), aligned);
    else if (Buffer.isBuffer(arg)) slot = ram.writeUInt32BE(place(arg), slot);
    else slot = ram.writeDoubleBE(arg.double, aligned);
  }
  const memory = memoryOf(ram);
  return formatMessage(memory, place(Buffer.from(text)), await ListArguments.read(memory, RAM));
}

describe('printf', () => {
  it("agrees with gdb's on seeded random conversions", async () => {
    const spec = (letters: string, flags: string) =>
      fc
        .tuple(
          fc.subarray([...flags]),
          fc.constantFrom('', '1', '9', '24'),
          fc.constantFrom('.0', '.1', '.3', '.17'),
          fc.constantFrom(...letters),
        )
        .map(([chosen, ...rest]) => `%${chosen.join('')}${rest.join('')}`);
    const double = fc.oneof(
      // gdb reads denormal numbers as zero.
      fc.double({ noNaN: true, noDefaultInfinity: true }).filter((n) => Math.abs(n) > 1e-300),
      fc.integer({ min: -4000, max: 4000 }).map((n) => n / 16),
      fc.constantFrom(0, 9.9996, 1e-5, 1e21, 1e23),
    );
    const cases = fc.sample(
      fc.oneof(
        fc.tuple(spec('di', '-+ 0'), fc.integer()),
        fc.tuple(spec('oxX', '-#0'), fc.nat()),
        fc.tuple(
          spec('feEgG', '-+ #0'),
          double.map((value) => ({ double: value })),
        ),
      ),
      { seed: 6, numRuns: 600 },
    );
    const gdb = openGdb((await buildProgram('basic.c')).elf);
    try {
      await gdb.console('echo');
      for (const [text, value] of cases) {
        const literal = typeof value === 'number' ? value : value.double.toExponential(20);
        const expected = await gdb.console(`printf "[${text}]", ${literal}`);
        assert.equal(await format(`[${text}]`, value), expected, `${text} of ${literal}`);
      }
    } finally {
      await gdb.close();
    }
  });

  it('takes sizes, stars, characters and strings', async () => {
    assert.equal(
      await format('%hhd %hu %d %lld %llx', 0xff, -1, 1, -5n, 1n << 40n),
      '-1 65535 1 -5 10000000000',
    );
    assert.equal(await format('%*d|%*d|%.*s', 4, 7, -3, 8, 2, Buffer.from('abc')), '   7|8  |ab');
    assert.equal(
      await format('%c%5s %p 100%%', 65, Buffer.from('bc'), 0x10),
      'A   bc 0x00000010 100%',
    );
    assert.equal(
      await format('%f %e %g %05d', { double: 2.5 }, { double: 2.5 }, { double: 1e6 }, -4),
      '2.500000 2.500000e+00 1e+06 -0004',
    );
    assert.equal(await format('%f %5.1F', { double: NaN }, { double: -Infinity }), 'nan  -INF');
  });

  it('writes floats in hex', async () => {
    const doubles = [3, 0.1, 0, 1.5, 2.5, 255.5, 5e-324].map((double) => ({ double }));
    assert.equal(
      await format('%a %A %a %.0a %#.0a %012.2a %a', ...doubles),
      '0x1.8p+1 0X1.999999999999AP-4 0x0p+0 0x2p+0 0x1.p+1 0x0001.ffp+7 0x0.0000000000001p-1022',
    );
  });

  it('decodes Shift-JIS, counting widths in bytes', async () => {
    const table = Buffer.from([0x95, 0x5c]);
    assert.equal(await format(Buffer.concat([table, Buffer.from('[%4s]')]), table), '表[  表]');
  });

  it('survives bad formats and pointers, and never writes', async () => {
    assert.equal(
      await format('%y %s %s%n %d %', 0, 0x10, RAM, 5),
      '%y (null) <unreadable 0x00000010> 5 %',
    );
    assert.ok((await format('%2000000000d'.repeat(500), 1)).length < 5000);
    assert.equal(await format('\x1b[41;37mred\x1b[m\x07\r\n'), 'red\n');
  });
});

describe('FloodGate', () => {
  it('passes a burst, then whole runs, and says how much it left out', () => {
    let time = 0;
    const notices: string[] = [];
    const gate = new FloodGate(
      (text) => notices.push(text),
      () => time,
    );
    const passed = (count) => Array.from({ length: count }).filter(() => gate.admit()).length;
    assert.equal(passed(6000), 5000);
    time += 100;
    assert.equal(passed(10), 0);
    time += 900;
    assert.equal(passed(10), 10);
    assert.deepEqual(notices.slice(1), ['1010 messages were left out.']);
  });
});
