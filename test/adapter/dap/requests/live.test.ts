import assert from 'node:assert/strict';
import type { LiveQuery, LiveValue } from '../../../../adapter/dap/live-protocol';
import { buildGame } from '../../../support/game';
import { lineOf } from '../../../support/markers';
import { programPath } from '../../../support/paths';
import type { Session } from '../../../support/session';
import { forEachStub } from '../../../support/stubs';

const [HOST, APPLE] = ['values/live-host.c', 'values/apple.c'];
const modules = ['apple', 'berry'].map((name) => ({ name, sources: [`values/${name}.c`] }));

describe('live values', () => {
  forEachStub((stub) => {
    let session: Session;
    before(async () => (session = await stub.attach(await buildGame(HOST, { modules }))));

    const read = (...rows: LiveQuery[]): Promise<{ stale: boolean; values: LiveValue[] }> =>
      session.request('antumbra/liveValues', { rows });
    const value = async (expression: string) => (await read({ expression })).values[0].value;
    const set = (expression: string, text: string) =>
      session.request('antumbra/setLiveValue', { expression, value: text });
    const freeze = (expression: string, frozen: boolean, text?: string) =>
      session.request('antumbra/freeze', { expression, frozen, value: text });
    const until = async (condition: string) => {
      while ((await value(condition)) !== 'true');
    };

    it('say that a module is not loaded', async () => {
      assert.equal(await value('apple::score'), '<module apple is not loaded>');
      assert.equal(await value('berryTicks'), '<module berry is not loaded>');
      const { globals } = await session.request('antumbra/moduleGlobals', { moduleId: 1 });
      assert.deepEqual(
        globals.find(({ name }) => name === 'score'),
        {
          name: 'score',
          expression: 'apple::score',
          size: 4,
          declaration: { path: programPath(APPLE), line: lineOf(APPLE, 'score') },
        },
      );
    });

    it('let a module’s names win in its frames', async () => {
      await session.runTo(HOST, 'frame');
      await set('wanted', '1');
      await session.runTo(APPLE, 'tick');
      assert.deepEqual(
        [await session.evaluate('score'), await session.evaluate('score', 1)],
        ['11', '1'],
      );
      const scopes = await session.scopes();
      assert.deepEqual(
        scopes.map(({ name }) => name),
        ['Locals', 'File Statics', 'Module apple', 'Globals', 'Registers'],
      );
      assert.deepEqual(await session.values(scopes[2]), { appleTicks: '0', score: '11' });
      const hidden = (await session.variables(scopes[3])).find(({ name }) => name === 'score');
      assert.equal(await session.evaluate(hidden?.evaluateName ?? ''), '1');
      const { globals } = await session.request('antumbra/moduleGlobals', {
        moduleId: 1,
        start: 1,
      });
      assert.equal(globals[0].address, await session.evaluate('&score,x'));
    });

    it('read a batch, with children and failures in place', async () => {
      const { stale, values } = await read(
        { expression: 'spot,x', children: {} },
        { expression: 'score++' },
      );
      assert.equal(stale, false);
      assert.deepEqual(
        values[0].children?.map((child) => [
          child.name,
          child.expression,
          child.value,
          child.editable,
        ]),
        [
          ['x', 'spot.x,x', '0x1', true],
          ['y', 'spot.y,x', '0x40000000', true],
        ],
      );
      assert.equal(values[1].failed, true);
      assert.equal(await value('score'), '1');
    });

    if (stub.isWii) {
      it('put a frozen value back at each stop', async () => {
        await freeze('health', true);
        await set('damage', '5');
        await session.runTo(HOST, 'frame');
        assert.equal(await value('damage'), '0');
        await until('health == 100');
        await freeze('health', false);
      });

      it('keep the last stop’s values while the game runs', async () => {
        const before = await value('frames');
        await session.resume();
        const { stale, values } = await read(
          { expression: 'frames' },
          { expression: 'wanted + 1' },
        );
        assert.deepEqual([stale, values[0].value, values[1].failed], [true, before, true]);
        await assert.rejects(set('health', '1'), /Pause it first/);
      });
      return;
    }

    it('follow and edit the running game without stopping it', async () => {
      await session.resume();
      await until(`frames > ${await value('frames')} + 1`);
      await set('damage', '30');
      await until('health == 70');
      assert.equal(
        (await session.request('evaluate', { expression: 'spot.y * 2', context: 'repl' })).result,
        '4',
      );
      assert.deepEqual(session.drain('stopped'), []);
    });

    it('put a frozen value back until it is let go', async () => {
      assert.equal((await freeze('health', true)).frozenAt, '70');
      await set('damage', '5');
      await until('damage == 0');
      await until('health == 70');
      assert.equal((await set('health', '9 * 11')).frozenAt, '99');
      assert.equal((await freeze('health', false)).frozenAt, undefined);
      await assert.rejects(freeze('spot', true), /Only a number/);
    });

    it('never write a frozen value into the module that took its place', async () => {
      const address = await value('&apple::score,x');
      await freeze('apple::score', true, '500');
      await until('apple::score == 500');
      await set('wanted', '2');
      await until('loaded == 2');
      assert.equal(await value('&berry::score,x'), address);
      // Each time that this one is put back, every frozen value has had its turn.
      await freeze('spot.x', true);
      for (let turn = 0; turn < 2; turn++) {
        await session.request('evaluate', { expression: 'spot.x = 0', context: 'repl' });
        await until('spot.x == 1');
      }
      assert.equal(await value('berry::score'), '22');
      await set('wanted', '1');
      await until('apple::score == 500');
    });
  });
});
