import assert from 'node:assert/strict';
import {
  assign,
  checkSyntax,
  describe as describeValue,
  evaluate,
  evaluateToText,
  isTrue,
} from '../../../../adapter/engine/expressions';
import { complete } from '../../../../adapter/engine/expressions/completions';
import type { EvaluationContext } from '../../../../adapter/engine/values/context';
import { buildValues, fileGame } from '../values/file-game';

const RESULTS = {
  '1 + 2 * 3 - -4': '11',
  '0x7fffffff + 1': '-2147483648',
  '2147483648 + 1': '2147483649',
  '0xffffffff + 1': '0',
  '-1 < 1u': 'false',
  "010 + 0b11 + 1'000": '1011',
  '1.5f * 2 + 1e1': '13',
  '1 / 0.0': 'inf',
  '1 << 32': '0',
  '-8 >> 40': '-1',
  '(int)1e20': '2147483647',
  "'a' + '\\n'": '107',
  "'RARC' == *(u32 *)bytes": 'true',
  '(1, 2)': '2',
  'i < 0 ? uc : 0.5': '200',
  '(yes ? 0 : toVec) + 1 == (Vec *)12': 'true',
  '(char *)(yes ? &badge : named) - (char *)&badge': '8',
  'position#1.y + path#1[1].x': '6.5',
  '(unsigned long long)i': '18446744073709551609',
  '(short unsigned int)i': '65529',
  '(s8)uc + (u8)sc + (s16)us + (u16)s': '30100',
  '(f32)ll': '-9007199000000000',
  '(Color)1': 'Green',
  '(Color) + 1': 'Green',
  '(i) + 1': '-6',
  '(u8) - 1': '255',
  '(u32 &)word.real': '1065353216',
  '(u8[4])word.bits': '{63, 128, 0, 0}',
  '(*(int (*)[3])grid)[2]': '3',
  '(struct Vec *)opaque == &position': 'true',
  '((Box<Box<int>> *)&nested)->item.item': '42',
  'static_cast<Box<int> *>(opaque)->item': '1065353216',
  'sizeof(Vec) + sizeof path + sizeof(int *)': '52',
  'sizeof(*nowhere) + sizeof(nowhere->x)': '16',
  'sizeof(grid[0])': '12',
  '&path[2] - toVec': '1',
  '(toVec + 1)->y + toVec[-1].x + 1[*grid]': '11',
  'ring.next->next->value': '1',
  'alias.y + intAlias': '-4.5',
  'position.*axis': '2.5',
  'toInt@2': '{5, 6}',
  '*toInt@2': '{5, 6}',
  'grid[0][1]@3': '{2, 3, 4}',
  '(toVec@2)[1].z': '9',
  'color == Blue && mode == Mode::Back && mode != Still': 'true',
  'Read | Run': '5',
  'game::lives + game::inner::Dusk + ::secret': '110',
  'Shape::count + Shape::SIDES + twice::calls': '16',
  "'frames.cpp'::shared * 10 + 'data.cpp'::shared": '21',
  "'program.elf'::i": '-7',
  'badge.id * 100 + badge.Named::id * 10 + badge.Shape::id': '765',
  'named->side': '3',
  '(Badge *)named == &badge && named == &badge': 'true',
  '(char *)(Named *)&badge - (char *)&badge': '8',
  '(char *)reinterpret_cast<Named *>(&badge) - (char *)&badge': '0',
  'dynamic_cast<Named *>(shape) == named': 'true',
  'dynamic_cast<Node *>(shape)': '0x00000000 (null)',
  '(Named *)(Badge *)0': '0x00000000 (null)',
  '(f32)bare': '1.5',
  '((int *)&bare)[2]': '3',
  'callback == twice': 'true',
  'name == "Link" && name != "Lin" && japanese == "リンク" && (char *)0 != ""': 'true',
  'nowhere && nowhere->x': 'false',
  '!shape || shape->side == 3': 'true',
  '!nowhere || ((Shape *)0)->side': 'true',
};

/** The token that the error must point at, and a part of its message. */
const ERRORS: Record<string, [string, RegExp]> = {
  'i + typo * 2': ['typo', /No global has this name/],
  '0 && typo': ['typo', /No global/],
  '1 +': ['', /Expected a value/],
  '(1 + 2': ['', /Expected '\)'/],
  '1 2': ['2', /Expected an operator/],
  'i ` 2': ['`', /character/],
  '"open': ['"', /not closed/],
  '8000abcd': ['8000abcd', /Hex starts with 0x/],
  '0x10000000000000000': ['0x10000000000000000', /64 bits/],
  'i,q': ['q', /format/],
  '5 / (i + 7)': ['/', /Division by zero/],
  'f % 2': ['%', /does not take float and int/],
  'position.w': ['w', /Vec has no member/],
  'position + 1': ['position', /number or pointer/],
  'pair.n': ['n', /More than one base/],
  'hidden->x': ['x', /does not define Hidden/],
  'wild->x + 1': ['x', /unreadable 0x7e000000/],
  '*opaque': ['*', /Cast it/],
  '&bits.on': ['&', /bit field/],
  '(Nothing *)0': ['Nothing *', /No type/],
  'bare + 1': ['bare', /has no type/],
  shared: ['shared', /More than one file/],
  'twice(2)': ['twice', /Only the Debug Console/],
  'toInt@0': ['@', /count must be/],
  'i = 1': ['=', /write ==/],
  'path[i++]': ['++', /Debug Console/],
};

describe('expressions', () => {
  let context: EvaluationContext;
  beforeEach(async () => (context = await fileGame((await buildValues()).elf)));

  const text = (expression: string) => evaluateToText(expression, context);
  const run = async (expression: string) =>
    describeValue(await evaluate(expression, context, { allowSideEffects: true }), context);

  it('follow the rules of C++ on the target', async () => {
    const results: Record<string, string> = {};
    for (const expression of Object.keys(RESULTS)) {
      checkSyntax(expression);
      results[expression] = await text(expression).catch(String);
    }
    assert.deepEqual(results, RESULTS);
  });

  it('point at the token that is wrong', async () => {
    for (const [expression, [token, message]] of Object.entries(ERRORS)) {
      const start = token === '' ? expression.length : expression.indexOf(token);
      const error = await text(expression).then(assert.fail, (thrown) => thrown);
      assert.match(error.message, message, expression);
      assert.deepEqual(
        [error.span.start, error.span.end],
        [start, start + token.length],
        expression,
      );
    }
    await assert.rejects(text('i + typo'), /\(At 'typo', column 5\.\)/);
  });

  it('refuse what is too long or too deep, and take what is not', async () => {
    assert.equal(await text(Array(2048).fill('1').join('+')), '2048');
    assert.equal(await text(`${'('.repeat(128)}1${')'.repeat(128)}`), '1');
    assert.throws(() => checkSyntax('1'.padEnd(4097)), /at most 4096 characters/);
    assert.throws(() => checkSyntax(`${'('.repeat(129)}1${')'.repeat(129)}`), /at most 128 deep/);
    assert.throws(() => checkSyntax(`${'!'.repeat(4000)}1`), /at most 128 deep/);
  });

  it('never let a condition that cannot be known be false', async () => {
    assert.deepEqual([await isTrue('f', context), await isTrue('nowhere', context)], [true, false]);
    await assert.rejects(isTrue('nowhere->x > 0', context), /unreadable/);
    await assert.rejects(isTrue('position', context), /number or pointer/);
  });

  it('assign, converting as C++ does and touching nothing else', async () => {
    const steps = {
      'uc = 257.9': '1',
      'i *= 2.5': '-17',
      'i++': '-17',
      '--i': '-17',
      's = us = -1': '-1',
      'bits.delta = 17': '-15',
      'bits.count-- - 2000': '-1000',
      '++bits.count': '1000',
      'bits.big += 1': '78187493531',
      'bits.color = Green': 'Green',
      bits: '{on: 1, delta: -15, count: 1000, color: Green, seen: true, big: 78187493531}',
      'mode = Ahead': 'Ahead',
      'rights = Read | Write': 'Read | Write',
      'position = path[2]': '{x: 7, y: 8, z: 9}',
      'name = "Midna"': '"Midna"',
      '*++toInt': '6',
      '(named = &badge)->text[0]': "98 'b'",
      '(u32)bare = 4': '4',
      '(0 && (i = 5), sizeof(i = 6), i)': '-17',
    };
    const results: Record<string, string> = {};
    for (const expression of Object.keys(steps)) results[expression] = await run(expression);
    assert.deepEqual(results, steps);
  });

  it('refuse an assignment that makes no sense, having written nothing', async () => {
    await assert.rejects(run('1 = 2'), /cannot be changed/);
    await assert.rejects(run('position = last'), /Node cannot be assigned to Vec/);
    await assert.rejects(run('unterminated = "abc"'), /needs 4 bytes/);
    await assert.rejects(run('greeting = "abc"'), /array of char/);
    await assert.rejects(assign(await evaluate('i', context), 's++', context), /Debug Console/);
    assert.deepEqual([await text('position.x'), await text('s')], ['1', '-30000']);
  });

  it('complete names, members and scopes', async () => {
    const labels = async (typed: string) =>
      (await complete(typed, context)).completions.map(({ label }) => label);
    assert.deepEqual(await labels('1 + pos'), ['position']);
    assert.deepEqual(await labels('2 * path[i + 8].'), ['x', 'y', 'z']);
    assert.deepEqual(await labels('(int)named->si'), ['side', 'SIDES']);
    assert.deepEqual(await labels('Mode::'), ['Back', 'Still', 'Ahead']);
    assert.deepEqual(await labels('game::l'), ['lives']);
    assert.deepEqual(await labels('$srr'), ['$srr0', '$srr1']);
    assert.deepEqual(await labels('path[i++].'), []);
    assert.equal((await complete('1 + pos', context)).start, 4);
  });
});
