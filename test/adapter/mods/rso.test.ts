import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { stripSymbols } from '../../support/game';
import { FILE_ADDRESS, writeMemory } from '../../support/mods';
import { makeRso } from '../../support/rso';
import { onDolphin } from '../../support/stubs';
import { buildObject, buildProgram } from '../../support/toolchain';
import { writeTree } from '../../symbols/build/fixtures';

const [GAME, MODULE] = ['mods/rso-game.c', 'mods/rso.c'];
const names = async (session) => (await session.stack()).map(({ name }) => name);
const loaded = async (session) =>
  (await session.request('antumbra/modules', {})).modules.map(({ name }) => name);

describe('an RSO', () => {
  onDolphin((stub) => {
    let game, object, rso;
    before(async () => {
      [game, object] = await Promise.all([buildProgram(GAME), buildObject(MODULE)]);
      rso = makeRso(object, 'C:\\work\\menu.plf');
    });

    async function start(program, files) {
      const session = await stub.attach(program, {
        config: { modules: files ? writeTree(files) : [] },
      });
      await writeMemory(session, FILE_ADDRESS, rso);
      return session;
    }

    for (const [how, stripped] of [
      ['its notifiers', []],
      [
        'the code that locates it',
        ['RSONotifyModuleLoaded', 'RSONotifyModuleUnloaded', '__RSOObjectInfoList'],
      ],
    ] as const) {
      it(`is followed from place to place, by ${how}`, async () => {
        const program = await stripSymbols(game, [...stripped]);
        const session = await start(program, {
          'HomeMenu.rso': rso,
          'menu.plf': readFileSync(object),
        });
        await session.setBreakpoints(MODULE, 'prolog');
        const first = await session.continue();
        assert.deepEqual([first.marker, await session.evaluate('lives')], ['prolog', '4']);
        assert.deepEqual(await loaded(session), ['HomeMenu']);
        await session.runTo(GAME, 'gone');
        assert.deepEqual(await loaded(session), []);
        assert.equal((await session.continue()).pc, first.pc + 0x2000);
        assert.equal(session.output(), '');
      });
    }

    it('has its exports for names where there is no ELF', async () => {
      const session = await start(game, { 'menu.rso': rso });
      await session.setFunctionBreakpoints('play');
      await session.continue();
      assert.deepEqual(await names(session), ['play', '_prolog', 'main']);
    });

    it('has them from memory where there is no file at all', async () => {
      const session = await start(game, undefined);
      await session.runTo(GAME, 'callback');
      assert.deepEqual(await names(session), ['callback', 'play', '_prolog', 'main']);
      assert.deepEqual(await loaded(session), ['menu']);
    });
  });
});
