import assert from 'node:assert/strict';
import { onDolphin } from '../../../support/stubs';
import { buildProgram } from '../../../support/toolchain';

const FILE = 'values/namespaces.cpp';

describe('names that `using` and namespace aliases bring in', () => {
  onDolphin((stub) => {
    it('mean what they do to the compiler, in the block where the game is', async () => {
      const session = await stub.attach(await buildProgram(FILE));
      const values = (...names: string[]) => Promise.all(names.map((n) => session.evaluate(n)));
      await session.runTo(FILE, 'in-function');
      assert.deepEqual(await values('depth', 'shared', 'a::volume'), ['5', '2', '4']);
      await session.runTo(FILE, 'in-block');
      assert.deepEqual(await values('shared'), ['1']);
      await session.runTo(FILE, 'look');
      assert.deepEqual(
        await values('lives', 'mode', 'frame', 'e::frame', 'again::volume', '::lives'),
        ['3', 'On', '7', '7', '4', '3'],
      );
      assert.deepEqual(await values('((Hero *)&hero)->hp', 'mode == Mode::On'), ['9', 'true']);
      for (const hidden of ['secret', 'a::volume', 'volume']) {
        await assert.rejects(session.evaluate(hidden), /No variable/, hidden);
      }
    });
  });
});
