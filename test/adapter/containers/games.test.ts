import assert from 'node:assert/strict';
import type { Session } from '../../support/session';
import { onDolphin } from '../../support/stubs';
import { buildProgram } from '../../support/toolchain';

const FILE = 'containers/games.cpp';

describe("the games' own containers", () => {
  onDolphin((stub) => {
    let session: Session;
    before(async () => {
      session = await stub.attach(await buildProgram(FILE, { flags: ['-std=c++20'] }));
      await session.runTo(FILE, 'look');
    });

    for (const name of ['gJsu', 'gUntyped', 'gTree', 'gGadget', 'gLinked', 'gList']) {
      it(`shows the objects in ${name} as their real class`, async () => {
        const rows = await session.variables(await session.inspect(name));
        assert.deepEqual(
          rows.map((row) => row.name),
          ['[0]', '[1]', '[raw]'],
        );
        assert.match(rows[1].value, /^0x\w+ .*id: 2.*gadget/);
        assert.equal(await session.evaluate(`${name}[0]->id + ${name}.size()`), '3');
      });
    }

    const RESULTS = {
      gVector: 'size=3 {4, 5, 6}',
      gMsl: 'size=3 {4, 5, 6}',
      gRetro: 'size=3 {4, 5, 6}',
      gReserved: 'size=2 {7, 8}',
      gText: '"Samus"',
      gRetroList: 'size=1 {9}',
      gMatrix: '{{1, 0, 0, 5}, {0, 1, 0, 6}, {0, 0, 1, 7}}',
      'gMatrix[2][3] + gMatrix._03 + m[1][3]': '18',
    };
    for (const [expression, result] of Object.entries(RESULTS))
      it(expression, async () => assert.equal(await session.evaluate(expression), result));

    it('shows a matrix parameter as rows', async () => {
      assert.deepEqual(Object.keys(await session.values(await session.inspect('m'))), [
        '[0]',
        '[1]',
        '[2]',
      ]);
    });

    it('tells a list that is longer than its count', async () => {
      await session.run('gSecond.mNext = &gFirst');
      assert.match(await session.evaluate('gJsu'), /^<corrupt/);
    });
  });
});
