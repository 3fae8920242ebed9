import assert from 'node:assert/strict';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import { startBridge } from '../../support/bridge';
import { openGdb } from '../../support/gdb';
import { asCodePul, asNewer, asVersion1 } from '../../support/kamek';
import { lineOf } from '../../support/markers';
import { COINS, FILE_ADDRESS, GAME, moddedGame, SUMS, writeMemory } from '../../support/mods';
import { onDolphin } from '../../support/stubs';
import { programPath } from '../../support/paths';
import { buildObject, runTool, writeSource } from '../../support/toolchain';
import { writeDisc } from '../launch/media';

const [KAMEK, NEWER] = [2, 3];
const names = async (session) => (await session.stack()).map(({ name }) => name);

describe('a Kamek mod', () => {
  onDolphin((stub) => {
    let mod;
    before(async () => (mod = await moddedGame()));

    async function load(
      file,
      config,
      { boot = mod.game.elf, loader = KAMEK, codeSize = 0, dolphin = {} } = {},
    ) {
      const session = await stub.attach({ ...mod.game, boot }, { config, dolphin });
      await writeMemory(session, FILE_ADDRESS, file);
      for (const [name, value] of Object.entries({ loader, codeSize, fileSize: file.length }))
        await writeMemory(session, mod.externals.get(name), wordsToBytes(value));
      return session;
    }

    describe('in its project', () => {
      let session;
      before(async () => {
        const root = mod.project({ 'build/mod.bin': mod.binary });
        session = await load(mod.binary, { modules: join(root, 'build') });
      });

      it('has breakpoints that wait, and bind in time for its constructors', async () => {
        const [waiting] = await session.setBreakpoints(COINS, 'construct');
        assert.deepEqual(
          [waiting.verified, waiting.message],
          [false, 'Waiting for module mod to load.'],
        );
        assert.equal((await session.continue()).marker, 'construct');
        assert.deepEqual(await names(session), ['construct', 'load_kamek', 'main']);
        assert.equal(await session.evaluate('purse'), '{coins: 100, owner: "Wren"}');
        const { modules } = await session.request('antumbra/modules', {});
        assert.deepEqual(
          modules.map(({ name, format, address }) => [name, format, address]),
          [['mod', 'Kamek', '0x80a00020']],
        );
        assert.equal(session.output(), '');
      });

      it("shows each file's own static, and the one weak copy that is in use", async () => {
        await session.runTo(SUMS, 'sums');
        assert.deepEqual(await names(session), ['triple', 'bigger_bonus', 'collect', 'main']);
        const values = [
          ['calls', 0],
          ['calls', 1],
          ['shared', 0],
          ['shared', 1],
          ['unused[2]', 0],
        ];
        assert.deepEqual(
          await Promise.all(values.map(([text, frame]) => session.evaluate(text, frame))),
          ['50', '1', '8', '8', '3'],
        );
      });

      it('has the hooked function under a patch that ends in an exit point', async () => {
        await session.runTo(SUMS, 'passer');
        const stack = await session.stack();
        assert.deepEqual(
          stack.map(({ name }) => name),
          ['passer', 'collect', 'main'],
        );
        assert.equal(stack[1].line, lineOf(GAME, 'spare'));
        assert.deepEqual(await session.locals(1), { coins: '5', total: '15' });
        assert.equal((await session.stepOut()).marker, 'bonus');
      });

      it('is stepped into and over', async () => {
        assert.equal((await session.stepIn()).marker, 'bigger');
        await session.runTo(GAME, 'spare');
        assert.equal((await session.next()).marker, 'bonus');
        await session.runTo(GAME, 'spare');
        assert.equal((await session.stepIn()).marker, 'passer');
      });
    });

    it('takes a change to its code while the game runs, hooks and statics intact', async () => {
      const root = mod.project({ 'build/mod.bin': mod.binary });
      const build = join(root, 'build');
      const session = await load(mod.binary, {
        modules: build,
        objects: build,
        patchRoom: '0x81700000-0x81710000',
      });
      await session.runTo(GAME, 'collected');
      const before = Number(await session.evaluate('total'));

      const apply = async (from: string, to: string) => {
        const text = readFileSync(programPath(SUMS), 'utf8').replace(from, to);
        const flags = [
          `-I${programPath('mods')}`,
          `-DSPARE=${mod.externals.get('collect_spare')}u`,
        ];
        copyFileSync(
          await buildObject(await writeSource('sums.c', text), { flags }),
          join(build, 'sums.o'),
        );
        return session.request('antumbra/applyChanges');
      };
      await assert.rejects(apply('coins++', 'coins--'), /passer is a hook with an exit point/);
      await assert.rejects(apply('SPARE + 4', 'SPARE + 8'), /hooks in sums.o have changed/);
      assert.deepEqual((await apply('3 * value', '3 * value + calls')).functions, ['triple']);
      await session.runTo(GAME, 'collected');
      assert.equal(await session.evaluate('total'), `${before + 50 + 8 + 8}`);
      assert.equal(await session.evaluate('purse.coins'), '109');
    });

    it('is found in a binary of version 1', async () => {
      const binary = asVersion1(mod.binary);
      const session = await load(binary, {
        modules: join(mod.project({ 'a.bin': binary }), 'a.bin'),
      });
      assert.equal((await session.runTo(COINS, 'bigger')).marker, 'bigger');
      assert.equal(await session.evaluate('purse.coins'), '101');
    });

    it("takes the hooks in Code.pul and the externals of the disc's region, with no DOL at hand", async () => {
      const shift = 0x40;
      const other = (await moddedGame({ shift: -shift })).binary;
      const rows = ['main', 'collect', 'bonus'].map(
        (name) => `${name} = 0x${(mod.externals.get(name) - shift).toString(16)}\n`,
      );
      const root = mod.project({
        'build/Code.pul': asCodePul([other, mod.binary, other, other]),
        'game/symbols.txt': rows.join(''),
        'game/versions.txt': `[P]\n80000000-*: +0x0\n[E]\n80000000-*: +0x${shift.toString(16)}\n`,
      });
      const boot = join(root, 'game.iso');
      await writeDisc(mod.game.elf, 'RMCE01', boot);
      const config = { program: join(root, 'game/symbols.txt'), modules: join(root, 'build') };
      const session = await load(mod.binary, config, { boot });
      await session.runTo(COINS, 'construct');
      await session.setFunctionBreakpoints('bonus');
      await session.continue();
      assert.deepEqual(await names(session), ['bonus', 'bigger_bonus', 'collect', 'main']);
      assert.equal(session.output(), '');
    });

    it('has names, and says once how to get more, where its objects have no debug info', async () => {
      const bare = await moddedGame({ dwarf: false });
      const session = await load(bare.binary, {
        modules: bare.project({ 'mod.bin': bare.binary }),
      });
      await session.setFunctionBreakpoints('triple');
      await session.continue();
      assert.deepEqual(await names(session), ['triple', 'bigger_bonus', 'collect', 'main']);
      assert.match(session.output(), /^The objects of .*mod\.bin have no debug info.* -g .*\n$/);
    });

    it('is refused, with one warning, where the game has loaded another build', async () => {
      const { binary } = await moddedGame({ optimize: 1 });
      const session = await load(binary, { modules: mod.project({ 'mod.bin': mod.binary }) });
      await session.setBreakpoints(COINS, 'construct', 'bigger');
      assert.equal((await session.runTo(GAME, 'frame')).marker, 'frame');
      assert.match(session.output(), /^Module mod in memory is another build than .*\n$/);
    });

    it('is seen late, and says so, on the interpreter', async () => {
      const session = await load(
        mod.binary,
        { modules: mod.project({ 'mod.bin': mod.binary }) },
        { dolphin: { core: 'interpreter' } },
      );
      assert.equal((await session.runTo(COINS, 'bigger')).marker, 'bigger');
      assert.match(session.output(), /too late for its constructors/);
    });

    it("is followed where Newer's tool has linked it", async () => {
      const script = `SECTIONS { bonus = ${mod.externals.get('bonus')}; .text : { *(.text) *(.ctors) *(.rodata*) *(.data) *(.bss) } }`;
      const root = mod.project({ 'kamek_pal.x': script });
      const plf = join(root, 'n_pal_object.plf');
      await runTool('ld', ['-r', '-T', 'kamek_pal.x', ...mod.objects, '-o', plf], root);
      const { code, relocations } = asNewer(plf, { at: mod.call, name: 'bigger_bonus' });
      const files = {
        'n_pal_object.plf': readFileSync(plf),
        'n_pal_dlrelocs.bin': relocations,
        'n_pal_dlcode.bin': code,
      };
      const session = await load(
        Buffer.concat([code, relocations]),
        { modules: mod.project(files) },
        { loader: NEWER, codeSize: code.length },
      );
      await session.runTo(SUMS, 'sums');
      assert.deepEqual(await names(session), ['triple', 'bigger_bonus', 'collect', 'main']);
      assert.deepEqual(
        [await session.evaluate('calls'), await session.evaluate('calls', 1)],
        ['50', '1'],
      );
    });

    it("is found as a static link, at the address in Riivolution's XML", async () => {
      const at = 0x80001900;
      const { binary, project } = await moddedGame({ at });
      const xml = `<memory offset="0x${at.toString(16)}" value="${binary.toString('hex')}" />`;
      const session = await stub.attach(mod.game, {
        config: { modules: join(project({ 'mod.xml': xml }), 'mod.xml') },
      });
      await session.setBreakpoints(COINS, 'bigger');
      await session.runTo(GAME, 'frame');
      await writeMemory(session, at, binary);
      await session.next();
      const entry = Number(await session.evaluate('(unsigned)bigger_bonus'));
      await writeMemory(
        session,
        mod.call,
        wordsToBytes(0x48000001 | ((entry - mod.call) & 0x3fffffc)),
      );
      assert.equal((await session.continue()).marker, 'bigger');
      assert.equal(await session.evaluate('purse.coins'), '100');
    });

    it('is given to gdb as a library for each object', async () => {
      const game = await stub.boot(mod.game.elf);
      const root = mod.project({ 'mod.bin': mod.binary });
      const bridge = await startBridge(game.address, '--program', mod.game.elf, '--modules', root);
      const gdb = openGdb(mod.game.elf);
      try {
        await gdb.run(`-target-select remote ${bridge.address}`);
        await gdb.console(`restore ${join(root, 'mod.bin')} binary ${FILE_ADDRESS}`);
        await gdb.console(`set var loader = ${KAMEK}, fileSize = ${mod.binary.length}`);
        await gdb.console('set breakpoint pending on');
        await gdb.console('break triple');
        await gdb.continue();
        assert.deepEqual(
          (await gdb.stack()).map(({ name }) => name),
          ['triple', 'bigger_bonus', 'collect', 'main'],
        );
        assert.deepEqual([await gdb.evaluate('value'), await gdb.evaluate('calls')], ['5', '50']);
      } finally {
        await gdb.close();
        await bridge.stop();
        await game.end();
      }
    });
  });
});
