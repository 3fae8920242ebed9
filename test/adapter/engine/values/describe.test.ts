import assert from 'node:assert/strict';
import fc from 'fast-check';
import { evaluateRow, evaluateToText } from '../../../../adapter/engine/expressions';
import type { EvaluationContext } from '../../../../adapter/engine/values/context';
import { floatText } from '../../../../adapter/engine/values/numbers';
import { valueAt } from '../../../../adapter/engine/values/value';
import { childrenOf, describe as describeValue, present } from '../../../../adapter/engine/views';
import { globalRows } from '../../../../adapter/engine/views/global-rows';
import type { Row } from '../../../../adapter/engine/views/row';
import type { Type } from '../../../../symbols/model';
import { buildProgram, writeSource } from '../../../support/toolchain';
import { buildValues, fileGame } from './file-game';

/** `@` stands for any address in the program. */
const SHOWN = {
  c: "65 'A'",
  sc: '-100',
  uc: '200',
  u: '4000000000',
  ll: '-9007199254740993',
  ull: '18446744073709551615',
  f: '0.1',
  d: '-0.0025',
  yes: 'true',
  specials: '{inf, -0, nan, 16777216, 1e-45, 3.4028235e+38}',
  color: 'Blue',
  noColor: '3',
  mode: 'Back',
  rights: 'Read | Run | 0x40',
  position: '{x: 1, y: 2.5, z: -3}',
  grid: '{{1, 2, 3}, {4, 5, 6}}',
  many: '{5, 0, 0, 0, 0, 0, 0, 0, …}',
  bits: '{on: 1, delta: -3, count: 1000, color: Blue, seen: true, big: 78187493530}',
  word: '{bits: 1065353216, real: 1, bytes: {63, 128, 0, 0}}',
  tagged: '{tag: 1, whole: 131075, high: 2, low: 3, after: 4}',
  last: '{value: 3, next: 0x00000000 (null)}',
  ring: '{value: 1, next: @}',
  name: '"Link"',
  unterminated: '"abc"',
  greeting: String.raw`@ "say \"hi\"\n\x1b[31m"`,
  japanese: '@ "リンク"',
  utf8: '@ "é→"',
  binary: String.raw`@ "\xff\xfe"`,
  wide: '"Zelda"',
  bytes: '{82, 65, 82, 67}',
  toInt: '@ <grid[1][1]>',
  toVec: '@ {x: 4, y: 5, z: 6} <path[1]>',
  wild: '0x7e000000 <unreadable>',
  '*wild': '<unreadable 0x7e000000>',
  '*nowhere': '<unreadable 0x00000000>',
  wildText: '0xcc006000 <unreadable>',
  opaque: '@ <position>',
  hidden: '@ <incomplete type> <position>',
  alias: '{x: 1, y: 2.5, z: -3}',
  callback: '@ <twice(int)>',
  axis: '&Vec::y',
  noAxis: 'null',
  method: '&Shape::identify',
  virtualMethod: '&virtual Shape at vtable offset 0',
  named: '@ Badge {id: 5, text: "badge", id: 6, id: 7, side: 3} <badge>',
  engine: '@ Car {power: 90, radius: 1, radius: 2, seats: 4} <car>',
  wheel: '@ Car {power: 90, radius: 1, radius: 2, seats: 4} <car>',
  impostor: '@ {id: 1} <car>',
  bare: '<12 bytes at @>',
  'i,x': '0xfffffff9',
  's,x': '0x8ad0',
  'bits.delta,x': '0x1d',
  'ul,z': '0x00000021',
  'ul,o': '041',
  'ul,b': '0b100001',
  'i,u': '4294967289',
  'color,d': '2',
  'word.bits,f': '1',
  'word.real,x': '0x3f800000',
  '*(u32 *)bytes,c': "1380012611 'RARC'",
  'bytes,s': '"RARC"',
  'unterminated,x': '{0x61, 0x62, 0x63}',
  '(u32)&position.y,a': '@ <position.y>',
};

describe('values', () => {
  let context: EvaluationContext;
  before(async () => (context = await fileGame((await buildValues()).elf)));

  const children = async (expression: string, page = {}) =>
    childrenOf((await evaluateRow(expression, context)).row, page, context);
  const names = (rows: Row[]) => rows.map(({ name }) => name);

  it('show each kind of type and format on one line', async () => {
    const shown: Record<string, string> = {};
    for (const expression of Object.keys(SHOWN)) {
      shown[expression] = (await evaluateToText(expression, context)).replace(
        /0x80[\da-f]{6}/g,
        '@',
      );
    }
    assert.deepEqual(shown, SHOWN);
  });

  it('leave floats, enums and text alone under the hex toggle', async () => {
    const texts = ['last.value + 252', 'f', 'color', 'name', 'yes', 'i,d'].map((expression) =>
      evaluateToText(expression, context, { hex: true }),
    );
    assert.deepEqual(await Promise.all(texts), ['0xff', '0.1', 'Blue', '"Link"', 'true', '-7']);
  });

  it('print a float as text that reads back the same', () => {
    const readsBack = (value: number) => Math.fround(Number(floatText(value, 4))) === value;
    fc.assert(fc.property(fc.float({ noNaN: true, noDefaultInfinity: true }), readsBack), {
      seed: 1,
      numRuns: 2000,
    });
  });

  it('open a pointer to the members of its real class, through a second base too', async () => {
    assert.deepEqual(names(await children('named')), ['Shape', 'Named', 'id', 'side']);
    assert.deepEqual(names(await children('tagged')), ['tag', 'whole', 'high', 'low', 'after']);
  });

  it('give every row an expression that leads back to it', async () => {
    let checked = 0;
    const check = async (row: Row, depth: number) => {
      assert.ok('value' in row && row.expression, row.name);
      const { text, expandable, address } = await present(row, context, {});
      const { value } = (await evaluateRow(row.expression, context)).row;
      const again = await present({ ...row, value }, context, {});
      assert.equal(again.text, text, row.expression);
      assert.equal(again.address, address, row.expression);
      checked++;
      if (!expandable || depth === 3) return;
      for (const child of await childrenOf(row, { count: 8 }, context))
        await check(child, depth + 1);
    };
    for (const row of await globalRows(context.game.images.main, {}, context)) await check(row, 0);
    assert.ok(checked > 200, `only ${checked} rows`);
  });

  it('page arrays, and make ranges for a client that does not', async () => {
    assert.deepEqual(names(await children('many', { start: 19998, count: 100 })), [
      '[19998]',
      '[19999]',
    ]);
    const ranges = await children('many');
    assert.deepEqual(names(ranges), ['[0..9999]', '[10000..19999]']);
    assert.deepEqual(names(await childrenOf(ranges[1], { count: 1 }, context)), ['[10000]']);
  });

  it('put many globals under headings', async () => {
    const text = Array.from({ length: 1250 }, (_, n) => `int g${1000 + n} = ${n};`).join('\n');
    const large = await fileGame(
      (await buildProgram(await writeSource('globals.c', `${text} int main() {}`))).elf,
    );
    const headings = await globalRows(large.game.images.main, {}, large);
    assert.deepEqual(names([headings[0], headings[12]]), ['g1000 … g1099', 'g2200 … g2249']);
    const [row] = await childrenOf(headings[12], { start: 49 }, large);
    assert.equal((await present(row, large, {})).text, '1249');
  });

  it('come to an end in a class that contains and derives from itself', async () => {
    const parts = { bases: [] as object[], members: [] as object[], staticMembers: [] };
    const type = {
      kind: 'record',
      keyword: 'struct',
      name: 'Knot',
      size: 4,
      complete: true,
      ...parts,
    } as Type;
    parts.bases.push({ type, offset: 0, virtual: false }, { type, offset: 4, virtual: false });
    parts.members.push({ type, offset: 0 }, { name: 'self', type, offset: 0 });
    const value = valueAt(type, 0x80003100);
    assert.match(await describeValue(value, context), /^\{self: \{self: \{…\}.{0,200}$/);
    assert.ok((await childrenOf({ name: 'knot', value }, {}, context)).length <= 2000);
  });
});
