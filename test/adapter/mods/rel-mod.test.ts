import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildDemo, buildGame } from '../../support/game';
import { lineOf } from '../../support/markers';
import { buildExampleMod } from '../../support/mods';
import { ROOT } from '../../support/paths';
import { forEachStub, onDolphin } from '../../support/stubs';
import { symbolsOf } from '../../support/toolchain';
import { toDol, writeTree } from '../../symbols/build/fixtures';

const ARMOUR = join(ROOT, 'examples/mod/src/armour.cpp');
const [HOOKED, HOOKER] = ['mods/hooked.c', 'mods/hooker.c'];
const names = async (session) =>
  (await session.stack()).map(({ name }) => name.replace(/\(.*/, ''));

describe('a REL mod', () => {
  onDolphin((stub) => {
    for (const program of ['game.lst', 'game.dol']) {
      it(`is debugged from its prolog on, with an ELF that has no id and ${program} alone`, async () => {
        const build = buildExampleMod();
        const config = { program: join(build, program), modules: join(build, 'mod.elf') };
        const session = await stub.attach({ elf: join(build, 'game.dol') }, { config });
        assert.equal((await session.runTo(ARMOUR, 'prolog')).marker, 'prolog');
        await session.runTo(ARMOUR, 'original');
        assert.match(await session.evaluate('player->mName'), /"Wren"/);
        const { modules } = await session.request('antumbra/modules', { includeUnloaded: true });
        assert.deepEqual(
          modules.map(({ id, name }) => `${id} ${name}`),
          ['4096 mod', '1 module 1'],
        );
        assert.equal((await session.next()).marker, 'report');
        if (program.endsWith('.dol')) return;
        // The list has no name for the function between these two.
        assert.match(
          (await names(session)).join(),
          /^hurtLess,module 1 .*,World::update,0x8000\w+,main$/,
        );
        assert.doesNotMatch(session.output(), /symbols|debug info/);
      });
    }

    it("names the game's RELs from the rows of a .lst, and from addresses in one", async () => {
      const demo = await buildDemo();
      const plf = await symbolsOf(join(demo.dir, 'forest/forest.plf'));
      const [name, offset] = [...plf].find(([each]) => each.includes('4Wolf6update'));
      const hurt = [...(await symbolsOf(demo.elf))].find(([each]) => each.includes('6Player4hurt'));
      const stackWith = async (row) => {
        const root = writeTree({
          'main.dol': toDol(demo.elf),
          'game.lst': `${hurt[1].toString(16)}:${hurt[0]}\n${row}\n`,
        });
        const session = await stub.attach(demo, {
          config: { program: join(root, 'main.dol'), symbols: join(root, 'game.lst') },
        });
        await session.setFunctionBreakpoints('Wolf::update');
        const { pc } = await session.continue();
        await session.setFunctionBreakpoints('Player::hurt');
        await session.continue();
        return { pc, stack: await names(session) };
      };
      const byOffset = await stackWith(`1,1,${offset.toString(16)}:${name}`);
      const byAddress = await stackWith(`${byOffset.pc.toString(16)}:${name}`);
      assert.match(byOffset.stack.join(), /^Player::hurt,[^,]*\+0x\w+,Wolf::update,0x/);
      assert.deepEqual(byAddress.stack, byOffset.stack);
    });
  });

  forEachStub((stub) => {
    let session, symbols;
    before(async () => {
      const game = await buildGame(HOOKED, {
        modules: [{ name: 'hooker', id: 0x1000, sources: [HOOKER] }],
      });
      const modules = writeTree({
        'hooker.elf': readFileSync(join(game.dir, 'hooker/hooker.plf')),
      });
      symbols = await symbolsOf(game.elf);
      session = await stub.attach(game, { config: { modules } });
    });

    it('never runs a trap word that was copied into a trampoline', async () => {
      const places = ['early', 'late', 'inner_spare'].map((name) => symbols.get(name));
      const breakpoints = places.map((at) => ({ instructionReference: `0x${at.toString(16)}` }));
      await session.request('setInstructionBreakpoints', { breakpoints });
      const stops = [];
      while (stops.length < 6) stops.push((await session.continue()).pc);
      assert.deepEqual(
        stops,
        [0, 2, 1, 0, 2, 1].map((index) => places[index]),
      );
      await session.request('setInstructionBreakpoints', { breakpoints: [] });
      await session.runTo(HOOKED, 'loop');
      assert.equal(await session.evaluate('result'), '213');
      const first = (at) => session.evaluate(`*(unsigned *)${at} >> 16`);
      assert.deepEqual(await Promise.all(['0x80a00000', '0x80a00020', '0x80a00050'].map(first)), [
        '37921',
        '37921',
        '24576',
      ]);
    });

    it('is stepped into through the hook, and out again through the trampoline', async () => {
      await session.runTo(HOOKED, 'call-early');
      assert.equal((await session.stepIn()).name, 'early_hook');
      assert.equal((await session.stepIn()).marker, 'early');
      assert.deepEqual(await names(session), ['early', 'early_hook', 'main']);
      assert.deepEqual(await session.locals(), { value: '1' });
    });

    it("has the hooked line on the stack of an instruction hook's handler, and all through its trampoline", async () => {
      await session.runTo(HOOKER, 'handler');
      const stack = await session.stack();
      assert.deepEqual((await names(session)).slice(-2), ['inner', 'main']);
      assert.equal(stack.at(-2).line, lineOf(HOOKED, 'inner'));
      await session.runTo(HOOKED, 'inner');
      for (let count = 0; count < 6; count++) {
        await session.next({ granularity: 'instruction' });
        assert.deepEqual(
          (await names(session)).slice(1),
          ['inner', 'main'],
          `instruction ${count}`,
        );
        assert.deepEqual(await session.locals(1), { value: '2' });
      }
    });
  });
});
