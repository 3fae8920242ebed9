import assert from 'node:assert/strict';
import type { Session } from '../../../support/session';
import { onDolphin } from '../../../support/stubs';
import { buildProgram } from '../../../support/toolchain';

const FILE = 'values/optimized.c';

describe('values that GCC describes but does not keep', () => {
  onDolphin((stub) => {
    let session: Session;
    before(async () => (session = await stub.attach(await buildProgram(FILE, { optimize: 's' }))));

    const enter = async (name: string) => {
      await session.setFunctionBreakpoints(name);
      await session.continue();
      await session.setFunctionBreakpoints();
    };
    const resultOf = async (name: string) => {
      await enter(name);
      await session.stepOut();
      return (await session.locals())[`${name} returned`];
    };

    it('include the result of a copy of a function, unless its caller uses it', async () => {
      assert.equal(await resultOf('ignored'), '<optimized out>');
      assert.equal(await resultOf('wanted'), '36');
    });

    it('include a struct parameter, before and after its register holds its address', async () => {
      const shownThroughout = async (name: string) => {
        const shown = new Set<string>();
        await enter(name);
        do shown.add((await session.locals()).vec);
        while ((await session.next({ granularity: 'instruction' })).name === name);
        return [...shown];
      };
      assert.deepEqual(await shownThroughout('moved'), ['{x: 1, y: 2, z: 3}']);
      assert.deepEqual(await shownThroughout('reused'), ['{x: 4, y: 5, z: 6}', '<optimized out>']);
    });

    it('include parameters, once a loop may have passed the entry again', async () => {
      await enter('gcd');
      assert.deepEqual(await session.locals(), { a: '12', b: '8' });
      await session.runTo(FILE, 'again');
      await session.runTo(FILE, 'again');
      assert.deepEqual(await session.locals(), { a: '<optimized out>', b: '<optimized out>' });
    });
  });
});
