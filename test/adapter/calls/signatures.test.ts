// Random signatures. The compiler's own call of each is the truth, and gdb is a second opinion.
import assert from 'node:assert/strict';
import { startGdb } from '../../support/gdb';
import { Random } from '../../support/random';
import { forEachStub } from '../../support/stubs';
import { buildProgram, writeSource } from '../../support/toolchain';

const COUNT = 24;
const STRUCTS = {
  S1: ['char'],
  S2: ['short'],
  S3: ['char', 'char', 'char'],
  S4: ['float'],
  S6: ['short', 'short', 'short'],
  S8: ['int', 'float'],
  D8: ['double'],
  S20: ['int', 'long long', 'int'],
};
const SCALARS = [
  'signed char',
  'unsigned char',
  'short',
  'unsigned short',
  'int',
  'unsigned',
  'long long',
  'unsigned long long',
  'float',
  'double',
  'int *',
];
const TYPES = [
  ...SCALARS,
  ...SCALARS,
  'float',
  'double',
  'float',
  'long long',
  ...Object.keys(STRUCTS),
];

function generate(seed: number) {
  const random = new Random(seed);
  const literal = (type: string): string => {
    if (type in STRUCTS) return `g${type}`;
    if (type === 'int *') return '&gHash';
    if (/float|double/.test(type))
      return `${random.below(2000) / 8 - 100}e0${type === 'float' ? 'f' : ''}`;
    const sign = type.includes('unsigned') ? '' : random.pick(['', '-']);
    return type.includes('long')
      ? `${sign}${random.below(1e9)}${random.below(1e6)}1LL`.replace(/^(-?)0+/, '$1')
      : `${sign}${random.below(120)}`;
  };
  const mix = (type: string, name: string): string =>
    type in STRUCTS
      ? STRUCTS[type].map((member, index) => mix(member, `${name}.m${index}`)).join(' ')
      : `h = h * 31 + ${/float|double/.test(type) ? `(int)(${name} * 8)` : `(unsigned)${name}`};` +
        (type.includes('long') ? ` h ^= ${name} >> 32;` : '');
  const result = (type: string, salt = 0): string =>
    type in STRUCTS
      ? `(${type}){${STRUCTS[type].map((member, index) => result(member, index + 1))}}`
      : type.includes('long')
        ? `(${type})h * 4294967311LL`
        : /float|double/.test(type)
          ? `(int)(h % 4096) / 4.0`
          : `(${type})(h + ${salt})`;
  const functions = Array.from({ length: COUNT }, (_, n) => {
    const pool = n % 6 === 5 ? ['float', 'double', 'float', 'int'] : TYPES;
    const types = Array.from({ length: random.below(20) }, () => random.pick(pool));
    const returns = [...SCALARS, ...Object.keys(STRUCTS)][(n + seed) % (SCALARS.length + 8)];
    const list = types.map((type, index) => `${type} a${index}`).join(', ') || 'void';
    const body = `unsigned h = ${n}; ${types.map((type, index) => mix(type, `a${index}`)).join(' ')}`;
    return {
      types,
      call: `f${n}(${types.map(literal).join(', ')})`,
      text: `${returns} r${n};\n__attribute__((noipa)) ${returns} f${n}(${list}) { ${body} gHash = h; return ${result(returns)}; }`,
    };
  });
  const structs = Object.entries(STRUCTS).map(
    ([name, members]) =>
      `typedef struct { ${members.map((type, index) => `${type} m${index};`).join(' ')} } ${name};\n${name} g${name} = {${members.map(literal)}};`,
  );
  const calls = functions.map(({ call }, n) => `r${n} = ${call}; gHashes[${n}] = gHash;`);
  const text = [
    '#include "runtime.h"',
    `int gHash, gHashes[${COUNT}];`,
    ...structs,
    ...functions.map((each) => each.text),
    'int main(void) {',
    ...calls,
    'for (;;)',
    '  umbra_gdb_poll(); // @done',
    '}',
    '',
  ].join('\n');
  return { functions, text };
}

describe('calls with random signatures', () => {
  const BUILDS = [
    { seed: 1, optimize: 0, flags: ['-maix-struct-return'] },
    { seed: 2, optimize: 2, flags: ['-msvr4-struct-return', '-meabi'] },
  ] as const;

  forEachStub((stub) => {
    for (const { seed, optimize, flags } of BUILDS) {
      it(`gives what the program's own calls gave, at -O${optimize} ${flags.join(' ')}`, async () => {
        const { functions, text } = generate(seed);
        const source = await writeSource('signatures.c', text);
        const session = await stub.attach(
          await buildProgram(source, { optimize, flags: [...flags] }),
        );
        await session.runTo(source, 'done');
        for (const [n, { call }] of functions.entries()) {
          const ours = [await session.run(call), await session.run('gHash')];
          assert.deepEqual(
            ours,
            [await session.run(`r${n}`), await session.run(`gHashes[${n}]`)],
            call,
          );
        }
      });
    }

    if (stub.isWii) return;
    it('passes arguments as gdb does', async () => {
      const { functions, text } = generate(3);
      const source = await writeSource('signatures.c', text);
      const program = await buildProgram(source);
      const [session, gdb] = await Promise.all([stub.attach(program), startGdb(program.elf)]);
      try {
        await Promise.all([session.runTo(source, 'done'), gdb.runTo(source, 'done')]);
        // gdb puts a float on the stack as a double, which GCC does not read.
        const inRegisters = functions.filter(
          ({ types }) => types.filter((type) => /float|double/.test(type)).length <= 8,
        );
        assert.ok(inRegisters.length > COUNT / 2);
        for (const { call } of inRegisters) {
          await Promise.all([session.run(call), gdb.evaluate(call)]);
          assert.equal(await session.run('gHash'), await gdb.evaluate('gHash'), call);
        }
      } finally {
        await gdb.close();
      }
    });
  });
});
