import { describe, evaluateRow, formulaOf } from '../../../adapter/engine/expressions';
import { complete } from '../../../adapter/engine/expressions/completions';
import type { EvaluationContext } from '../../../adapter/engine/values/context';
import { childrenOf, present } from '../../../adapter/engine/views';
import { buildValues, fileGame } from '../../adapter/engine/values/file-game';
import type { FuzzTarget } from '../target';

let game: Promise<EvaluationContext> | undefined;

export default {
  async seeds() {
    await buildValues();
    return [
      '(i + 0x10) * -us / 3u % 7 << 2 >= ll ? f : d',
      'path[grid[0][1]].x + toVec->y + (*toVec).z,x',
      '((Box<Box<int>> *)&nested)->item.item += bits.delta--',
      'dynamic_cast<Named *>(shape)->Badge::id',
      "sizeof(unsigned long (*)[3]) + 'RARC' + '\\x41' + 'data.cpp'::shared + shared#2",
      'name == "Li\\156k" && game::inner::phase != Dawn',
      '*toInt@3',
      '(u8[4])word',
      '(Pair &)many[3] = pair',
      'position.*axis = (f32)bare',
      'named',
      'sizeof(twice(i)) + ((int (*)(char *, ...))callback)(name, 1.5).size()',
    ];
  },
  dictionary:
    '( ) [ ] * & -> . :: < > @ # , ? : = sizeof (void) (char*) (Badge*) (bool) 0 99999999999 1e999 $r3 wild hidden method bits callback twice bare alias'.split(
      ' ',
    ),
  async run(text) {
    const context = await (game ??= buildValues().then(({ elf }) => fileGame(elf)));
    await complete(text, context);
    await formulaOf(text, context);
    const { row } = await evaluateRow(text, context, { allowSideEffects: true });
    await describe(row.value, context, { full: true, format: row.format });
    if (!(await present(row, context, {})).expandable) return;
    for (const child of await childrenOf(row, { count: 10 }, context))
      await present(child, context, {});
  },
} satisfies FuzzTarget<string>;
