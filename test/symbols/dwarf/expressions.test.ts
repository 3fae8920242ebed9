import assert from 'node:assert/strict';
import { At, Tag } from '../../../symbols/dwarf/constants';
import type { ArrayType, DebugInfo, Location, LocationHost, Piece } from '../../../symbols/model';
import { buildObject, writeSource } from '../../support/toolchain';
import { assembleDwarf, block, byte, string } from './assemble';
import { allScopes, buildSpecimen, openDwarf } from './specimen';

const bytes = (hex: string) => Uint8Array.from(Buffer.from(hex, 'hex'));
const word = (value: number) => bytes(value.toString(16).padStart(8, '0'));
const ONE_AND_A_HALF = '3ff8000000000000';

/** rN holds 0x100 + N, and held 0x200 + N on entry; r12 is lost; every float register holds 1.5. */
const HOST: LocationHost = {
  register: async (n) => (n === 12 ? undefined : n >= 32 ? bytes(ONE_AND_A_HALF) : word(0x100 + n)),
  registerOnEntry: async (n) => (n >= 32 ? bytes(ONE_AND_A_HALF) : word(0x200 + n)),
  mayStartPair: (n) => n === 5,
  memory: async (address, length) =>
    address ? bytes('deadbeefcafef00d').subarray(0, length) : undefined,
  frameBase: async () => 0x8000,
  callFrameAddress: async () => 0x9000,
  toRuntime: (address) => address + 1,
};

function spell(piece: Piece): string {
  const detail =
    'bytes' in piece
      ? Buffer.from(piece.bytes).toString('hex')
      : 'address' in piece
        ? piece.address.toString(16)
        : 'register' in piece
          ? piece.register
          : '';
  return `${piece.kind} ${detail}`.trim() + (piece.bits ? `/${piece.bits}` : '');
}

async function evaluate({ entries: [{ place }] }: Location): Promise<Piece[]> {
  assert.equal(place.kind, 'computed');
  return place.evaluate(HOST);
}

// Types are named by their offset in the unit, which for these fits one byte.
const [FLOAT, INT, LONG, COMPLEX] = ['float - 1b', 'int - 1b', 'long - 1b', 'complex - 1b'];
const [VALUE, PIECE] = [0x9f, 0x93];

// prettier-ignore
const CASES: [title: string, code: (number | string)[], expected: string][] = [
  ['fbreg', [0x91, 0x7c], 'memory 7ffc'],
  ['call_frame_cfa, plus_uconst', [0x9c, 0x23, 8], 'memory 9008'],
  ['addr is relocated', [0x03, 0x80, 0, 0, 0, VALUE], 'number 80000001'],
  ['a discarded addr', [0x03, 0, 0, 0, 0, VALUE], 'missing'],
  ['breg, deref_size', [0x73, 0, 0x94, 2, VALUE], 'number 0000dead'],
  ['unreadable memory', [0x30, 0x06], 'missing'],
  ['minus wraps', [0x30, 0x31, 0x1c, VALUE], 'number ffffffff'],
  ['div is signed', [0x09, 0xf9, 0x32, 0x1b, VALUE], 'number fffffffd'],
  ['mod is unsigned', [0x09, 0xff, 0x3a, 0x1d, VALUE], 'number 00000005'],
  ['division by zero', [0x31, 0x30, 0x1b, VALUE], 'missing'],
  ['shr and shra', [0x09, 0xf0, 0x12, 0x32, 0x25, 0x16, 0x32, 0x26, 0x27, VALUE], 'number c0000000'],
  ['an oversized shift', [0x31, 0x0c, 0x7f, 0, 0, 0, 0x24, VALUE], 'number 00000000'],
  ['lt is signed', [0x09, 0xff, 0x30, 0x2d, VALUE], 'number 00000001'],
  ['abs, neg, not', [0x09, 0xfb, 0x19, 0x1f, 0x20, VALUE], 'number 00000004'],
  ['rot', [0x31, 0x32, 0x33, 0x17, 0x1c, 0x1e, VALUE], 'number fffffffd'],
  ['over, pick, drop', [0x35, 0x32, 0x14, 0x15, 1, 0x1c, 0x16, 0x13, 0x1e, VALUE], 'number 0000000f'],
  ['a loop of bra', [0x35, 0x31, 0x1c, 0x12, 0x28, 0xff, 0xfa, VALUE], 'number 00000000'],
  ['an endless loop', [0x2f, 0xff, 0xfd], 'missing'],
  ['an empty stack', [0x22], 'missing'],
  ['an unknown operation', [0x31, 0xee], 'missing'],
  ['implicit_value', [0x9e, 2, 0xab, 0xcd], 'bytes abcd'],
  ['entry_value', [0xa3, 1, 0x53, 0x23, 1, VALUE], 'number 00000204'],
  ['GNU_entry_value of a float', [0xf3, 3, 0xf5, 33, FLOAT, VALUE], 'number 3fc00000'],
  ['float arithmetic', [0xa5, 33, FLOAT, 0xa4, FLOAT, 4, 0x40, 0, 0, 0, 0x1e, VALUE], 'number 40400000'],
  ['convert truncates', [0xa5, 33, FLOAT, 0x1f, 0xa8, INT, VALUE], 'number ffffffff'],
  ['convert extends a sign', [0x09, 0xfe, 0xa8, INT, 0xa8, LONG, VALUE], 'number fffffffffffffffe'],
  ['reinterpret', [0xa5, 33, FLOAT, 0xa9, 0, VALUE], 'number 3fc00000'],
  ['regval_type of a pair', [0xa5, 3, LONG, VALUE], 'number 0000010300000104'],
  ['deref_type', [0x31, 0xa6, 8, LONG, VALUE], 'number deadbeefcafef00d'],
  ["GCC 13's entry value of one register", [0xa3, 3, 0xa5, 3, LONG, 0xa8, INT, 0xa8, 0, VALUE], 'number 00000203'],
  ['the same in the last register', [0xa3, 3, 0xa5, 10, LONG, 0xa8, INT, 0xa8, 0, VALUE], 'number 0000020a'],
  ['the same where a pair may start', [0xa3, 3, 0xa5, 5, LONG, 0xa8, INT, 0xa8, 0, VALUE], 'missing'],
  ['the entry value of a pair', [0xa3, 3, 0xa5, 5, LONG, VALUE], 'number 0000020500000206'],
  ['reinterpret at another size', [0xa5, 3, LONG, 0xa9, FLOAT, VALUE], 'missing'],
  ['const_type of another size', [0xa4, LONG, 4, 0, 0, 0, 1, VALUE], 'missing'],
  ['deref_type of another size', [0x31, 0xa6, 4, LONG, VALUE], 'missing'],
  ['deref_size wider than an address', [0x31, 0x94, 8, VALUE], 'missing'],
  ['plus_uconst on a float', [0xa5, 33, FLOAT, 0x23, 1, VALUE], 'missing'],
  ['a float as an address', [0xa5, 33, FLOAT], 'missing'],
  ['a float too large for its integer', [0xa4, FLOAT, 4, 0x4f, 0, 0, 0, 0xa8, INT, VALUE], 'missing'],
  ['operands of two sizes', [0x31, 0xa5, 3, LONG, 0x22, VALUE], 'missing'],
  ['a wide shift by a plain count', [0xa5, 3, LONG, 0x08, 32, 0x25, VALUE], 'number 0000000000000103'],
  ['a complex number', [0x31, 0xa6, 8, COMPLEX, 0x12, 0x22, VALUE], 'missing'],
  ['pieces fail one by one', [0x53, PIECE, 2, PIECE, 2, 0x7c, 0, VALUE, PIECE, 4, 0x91, 0, PIECE, 1],
    'register 3/16, missing/16, missing/32, memory 8000/8'],
  ['bit_piece', [0x53, 0x9d, 3, 8], 'number 00000001/3'],
];

describe('location expressions', () => {
  let debug: DebugInfo;
  before(async () => {
    const types = Object.entries({ float: [4, 4], int: [4, 5], long: [8, 5], complex: [8, 3] }).map(
      ([label, [size, encoding]]) => ({
        tag: Tag.baseType,
        label,
        attributes: [byte(At.byteSize, size), byte(At.encoding, encoding)],
      }),
    );
    const variables = CASES.map(([, code], index) => ({
      tag: Tag.variable,
      attributes: [string(At.name, `v${index}`), block(At.location, code)],
    }));
    debug = openDwarf(
      await assembleDwarf([
        { tag: Tag.compileUnit, attributes: [], children: [...types, ...variables] },
      ]),
    );
  });

  for (const [index, [title, , expected]] of CASES.entries()) {
    it(title, async () => {
      const pieces = await evaluate(debug.findVariables(`v${index}`)[0].location);
      assert.equal(pieces.map(spell).join(', '), expected);
    });
  }
});

for (const dwarf of [2, 5] as const) {
  describe(`optimised code in DWARF ${dwarf}`, () => {
    let debug: DebugInfo;
    before(async () => (debug = openDwarf(await buildSpecimen({ dwarf, optimize: 2 }))));

    it('has parameters in the registers of the ABI on entry', async () => {
      const [{ body, entry, frameBase }] = debug.findFunctions('second');
      const onEntry = (index: number) =>
        body.variables[index].location.entries.filter(({ range }) => range.start === entry);
      assert.deepEqual(
        [0, 1, 2].map((index) => onEntry(index)[0].place),
        [
          { kind: 'register', register: 3 },
          { kind: 'register', register: 33 },
          { kind: 'registerPair', high: 5, low: 6 },
        ],
      );
      assert.deepEqual((await evaluate({ entries: onEntry(3), coarse: false })).map(spell), [
        'number 40400000',
      ]);
      assert.ok(frameBase.entries.length > 0);
    });

    it('knows what a pointer that was optimised away points to', async () => {
      const [{ body }] = debug.findFunctions('second');
      const bump = allScopes(body).find(({ inlined }) => inlined?.name === 'bump');
      const [piece] = await evaluate(bump.variables[0].location);
      assert.equal(piece.kind, 'implicitPointer');
      assert.deepEqual((await evaluate(piece.target)).map(spell), ['number 00000005']);
    });

    it('gives the arguments of a call as their registers held them', async () => {
      const site = debug
        .findFunctions('main')[0]
        .callSites.find(({ callee }) => callee === '_Z6secondP6Opaquefx');
      const argument = site.arguments.find(({ register }) => register === 33);
      assert.deepEqual((await evaluate(argument.value)).map(spell), [`number ${ONE_AND_A_HALF}`]);
      assert.equal(debug.functionAt(site.returnAddress).name, 'main');
    });
  });
}

describe('a variable-length array', () => {
  const SOURCE = 'void use(int *); void f(int n) { int a[n]; use(a); }';
  // Unoptimised, its last index is read from the stack; optimised, it is worked out from r3.
  for (const [optimize, count] of [
    [0, 0xdeadbeef + 1],
    [2, 0x103],
  ] as const) {
    it(`has its length worked out in a frame, at -O${optimize}`, async () => {
      const debug = openDwarf(await buildObject(await writeSource('vla.c', SOURCE), { optimize }));
      const [{ body, ranges }] = debug.findFunctions('f');
      const array = allScopes(body)
        .flatMap(({ variables }) => variables)
        .at(-1).type as ArrayType;
      const counts = [];
      for (let at = ranges[0].start; at < ranges[0].end; at += 4)
        counts.push(await array.countIn(HOST, at));
      assert.equal(array.count, undefined);
      assert.ok(counts.includes(count), `${counts}`);
    });
  }
});
