import assert from 'node:assert/strict';
import { evaluateToText } from '../../../../adapter/engine/expressions';
import { onDolphin } from '../../../support/stubs';
import { buildProgram, writeSource } from '../../../support/toolchain';
import { fileGame } from '../values/file-game';

const TEXT = `#include <stddef.h>
#include <stdint.h>
#define MAX_HEALTH (20 * 4)
#define HALF MAX_HEALTH / 2
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define COUNT(array) (sizeof(array) / sizeof *(array))
#define FIELD(name) gHero.m##name
#define NAME(x) #x
#define LAST(first, ...) (__VA_ARGS__)
#define APPLY MIN
#define gSelf (gSelf + 1)
#define STATEMENT do { } while (0)
#define TWICE(x) x + x
#define LEVEL 1
#define x 9
struct { int mLives, HALVES; } gHero = {3};
#undef gSelf
int gSelf = 4, gTable[7];
#define gSelf (gSelf + 1)
int main(void) {
  gTable[0] = LEVEL; // @first
#undef LEVEL
#define LEVEL 2
  for (;;) gTable[1] = LEVEL; // @second
}
`;
const RESULTS = {
  'HALF + LEVEL': '41',
  'MIN(MIN(9, MAX_HEALTH), gHero.mLives)': '3',
  'COUNT(gTable)': '7',
  'FIELD(Lives)': '3',
  'NAME(a + b)': '"a + b"',
  'LAST(1, 2, 3)': '3',
  'APPLY(4, 5)': '4',
  gSelf: '5',
  'x + 7,x': '0x10',
  'UINT32_MAX + 0LL + INT8_C(1)': '4294967296',
};

describe('macros', () => {
  onDolphin((stub) => {
    for (const flags of [['-gdwarf-5'], ['-gdwarf-4'], ['-gdwarf-2', '-gstrict-dwarf']]) {
      it(`evaluate as they are defined on the line, with ${flags.join(' ')}`, async () => {
        const source = await writeSource('macros.c', TEXT);
        const session = await stub.attach(await buildProgram(source, { flags: [...flags, '-g3'] }));
        await session.runTo(source, 'first');
        for (const [expression, result] of Object.entries(RESULTS))
          assert.equal(await session.evaluate(expression), result, expression);
        await assert.rejects(session.evaluate('MIN(1)'), /The macro is MIN\(a, b\)/);
        await assert.rejects(session.evaluate('STATEMENT'), /No expression has this character/);
        await assert.rejects(
          session.evaluate(`${'TWICE('.repeat(30)}1${')'.repeat(30)}`),
          /longer than/,
        );
        await session.runTo(source, { line: 'second', condition: 'gTable[1] == LEVEL' });
        assert.equal(await session.evaluate('gTable[1]'), '2');
      });
    }
  });

  it('evaluate outside any frame, as in Live Watch', async () => {
    const { elf } = await buildProgram(await writeSource('macros.c', TEXT), { flags: ['-g3'] });
    assert.equal(await evaluateToText('MAX_HEALTH - FIELD(Lives)', await fileGame(elf)), '77');
  });
});
