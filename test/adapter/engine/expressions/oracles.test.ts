// Seeded random expressions, against gdb and against what the compiler makes of them.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { evaluate } from '../../../../adapter/engine/expressions';
import { isFloat, isSigned } from '../../../../adapter/engine/values/builtin-types';
import type { EvaluationContext } from '../../../../adapter/engine/values/context';
import { readFloat, readInteger } from '../../../../adapter/engine/values/value';
import { sizeOf } from '../../../../symbols/model/type-tools';
import { openGdb } from '../../../support/gdb';
import { buildProgram, writeSource } from '../../../support/toolchain';
import { buildValues, fileGame } from '../values/file-game';

const words = (text: string) => fc.constantFrom(...text.split(/,\s*/));
const INTEGER_TYPES =
  'char, signed char, unsigned char, short, unsigned short, int, unsigned, long, unsigned long, long long, unsigned long long';
const LITERALS = "0, 1, 3, 255, 0x7fffffff, 0x80000000, 4000000000u, 077, 5000000000, 7ull, 'x'";

/** Operands are not put in parentheses, so that precedence is tested too. */
function expressions(integers: string, reals: string, exact: boolean) {
  const join = (...parts: (fc.Arbitrary<string> | string)[]) =>
    fc
      .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
      .map((all) => all.join(' '));
  // gdb does no arithmetic on a bool.
  const truth = exact ? '' : '(int)';
  const { integer, real } = fc.letrec<{ integer: string; real: string }>((tie) => {
    const [n, x] = [tie('integer'), tie('real')];
    const branch = (...options: fc.Arbitrary<string>[]) =>
      fc.oneof({ maxDepth: 4, depthIdentifier: 'e' }, ...options);
    return {
      integer: branch(
        words(`${integers}, ${LITERALS}`),
        join(n, words('+, -, *, &, |, ^, +, -, *'), n),
        join(truth, '(', n, words('<, <=, >, >=, ==, !=, &&, ||'), n, ')'),
        join(n, words('/, %'), '((', n, ') & 0x7ff0 | 1)'),
        join('((', n, ')', words('<<, >>'), '((', n, ') & 31))'),
        join(words('-, ~, +'), n),
        join(truth, '!', n),
        join('(', words(INTEGER_TYPES), ')', n),
        join(truth, '((', x, ')', words('<, >=, !='), '(', n, '))'),
        // gdb gives the type of the arm that was taken, not the common one.
        exact
          ? join('(', n, '?', n, ':', n, ')')
          : join('(', n, '? (int)(', n, ') : (int)(', n, '))'),
      ),
      real: branch(
        words(reals),
        join(x, words('+, -, *'), x),
        join('(', x, ')', words('+, -, *'), '(', exact ? n : join('(short)(', n, ')'), ')'),
        join('(', x, ') /', words('3, 0.7f, 1e3')),
        join('(', words('float, double'), ')(', fc.oneof(n, x), ')'),
      ),
    };
  });
  return fc.oneof(integer, integer, real);
}

async function numberOf(text: string, context: EvaluationContext) {
  const value = await evaluate(text, context);
  const number = await (isFloat(value.type) ? readFloat : readInteger)(value, context);
  return { number, size: sizeOf(value.type), signed: isSigned(value.type) };
}

describe('random expressions', () => {
  it('agree with gdb', async () => {
    const { elf } = await buildValues();
    const [context, gdb] = [await fileGame(elf), openGdb(elf)];
    const ask = async (text: string) =>
      (await gdb.mi(`-data-evaluate-expression ${JSON.stringify(text)}`)).value as string;
    const integers =
      'c, sc, uc, s, us, i, u, l, ul, ll, ull, bits.delta, grid[1][2], *toInt, toInt[-2], intAlias, ring.next->value, tagged.low, word.bytes[1], (int)sizeof(Vec), (&path[2] - toVec), game::lives';
    const reals = 'f, d, position.y, toVec->z, alias.x, 0.3, 2.5f';
    try {
      await gdb.console('set language c++');
      for (const text of fc.sample(expressions(integers, reals, false), {
        seed: 6,
        numRuns: 1000,
      })) {
        const { number, size } = await numberOf(text, context);
        const printed = (await ask(`+(${text})`))
          .replace('true', '1')
          .replace('false', '0')
          .split(' ')[0];
        const theirs =
          typeof number === 'bigint' ? BigInt(printed) : Number(printed.replace('inf', 'Infinity'));
        const rounded = size === 4 && typeof theirs === 'number' ? Math.fround(theirs) : theirs;
        // As text, since gdb loses the sign of a zero.
        assert.equal(String(number), String(rounded), text);
      }
    } finally {
      await gdb.close();
    }
  });

  it('agree with the compiler in value and type', async () => {
    const integers =
      'sc, uc, s, us, i, u, ll, ull, yes, color, bits.delta, (bits.count - 2000), (+bits.word)';
    const samples = fc.sample(expressions(integers, 'f, d, 0.3, 2.5f', true), {
      seed: 7,
      numRuns: 1000,
    });
    const source = `enum Color { Red, Green, Blue };
      constexpr struct { int delta : 5; unsigned count : 12; unsigned long long word : 32; }
        bits [[gnu::used]] = {-3, 1000, 3000000000};
      #define KEPT [[gnu::used]] constexpr
      KEPT signed char sc = -100; KEPT unsigned char uc = 200; KEPT short s = -30000;
      KEPT unsigned short us = 60000; KEPT int i = -7; KEPT unsigned u = 4000000000u;
      KEPT long long ll = -9007199254740993; KEPT unsigned long long ull = -1; KEPT bool yes = true;
      KEPT Color color = Blue; KEPT float f = 0.1f; KEPT double d = -2.5e-3;
      ${samples.map((text, n) => `auto r${n} = ${text};`).join('\n')}
      int main() {}`;
    const flags = ['-w', '-fwrapv', '-std=c++20'];
    const context = await fileGame(
      (await buildProgram(await writeSource('folded.cpp', source), { flags })).elf,
    );
    for (const [n, text] of samples.entries()) {
      assert.deepEqual(await numberOf(text, context), await numberOf(`r${n}`, context), text);
    }
  });
});
