import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openProgram } from '../../../adapter/library';
import { FILE_ADDRESS, GAME, writeMemory } from '../../support/mods';
import { temporaryFolder } from '../../support/processes';
import { forEachStub, onDolphin } from '../../support/stubs';
import { buildObject, buildProgram, runTool } from '../../support/toolchain';

const [SECOND, ADDRESS] = ['mods/second.c', 0x80600000];

async function link(address = ADDRESS, options = {}) {
  const [folder, object] = [temporaryFolder(), await buildObject(SECOND, options)];
  await runTool(
    'ld',
    ['-N', `-Ttext=${address.toString(16)}`, '-e', 'modHook', object, '-o', 'mod.elf'],
    folder,
  );
  await runTool('objcopy', ['-O', 'binary', 'mod.elf', 'mod.bin'], folder);
  return { elf: join(folder, 'mod.elf'), object, bytes: readFileSync(join(folder, 'mod.bin')) };
}

async function start(stub, config, bytes) {
  const session = await stub.attach(await buildProgram(GAME), { config });
  await writeMemory(session, FILE_ADDRESS, bytes);
  for (const text of ['loader = COPY', `fileSize = ${bytes.length}`, `copyTo = ${ADDRESS}u`])
    await session.inspect(text, 0, { context: 'repl' });
  await session.setBreakpoints(SECOND, 'mod');
  return session;
}

async function expectHit(session) {
  assert.equal((await session.continue()).marker, 'mod');
  assert.deepEqual(
    [await session.evaluate('doubled'), await session.evaluate('calls')],
    ['40', '3'],
  );
  assert.deepEqual(
    (await session.stack()).map(({ name }) => name),
    ['modHook', 'main'],
  );
}

describe('a second program', () => {
  forEachStub((stub) => {
    it(
      stub.isWii
        ? 'is seen at the next stop, and says so'
        : 'has a breakpoint hit on its first run',
      async () => {
        const { elf, bytes } = await link();
        const session = await start(stub, { modules: elf }, bytes);
        if (stub.isWii) await session.runTo(GAME, 'copied');
        await expectHit(session);
        assert.equal(/seen only when the game stops/.test(session.output()), stub.isWii);
      },
    );
  });

  onDolphin((stub) => {
    it('lies where its entry says, whether it is linked or an object', async () => {
      const { bytes, object } = await link();
      for (const file of [(await link(0x80500000)).elf, object])
        await expectHit(await start(stub, { modules: [{ file, address: '0x80600000' }] }, bytes));
    });

    it("does not replace the game's symbols when it is given as `symbols`", async () => {
      const { elf, bytes } = await link();
      const session = await start(stub, { symbols: elf }, bytes);
      await expectHit(session);
      assert.match(session.output(), /mod\.elf is another program than the game/);
    });

    it('does not stop in other code at its address, and goes when it is overwritten', async () => {
      const { elf, bytes } = await link();
      const other = await start(
        stub,
        { modules: elf },
        (await link(ADDRESS, { optimize: 2 })).bytes,
      );
      assert.equal((await other.runTo(GAME, 'frame')).marker, 'frame');
      assert.match(other.output(), /^Module mod in memory is another build.*\n$/);

      const session = await start(stub, { modules: elf }, bytes);
      await expectHit(session);
      await session.runTo(GAME, 'frame');
      await writeMemory(session, ADDRESS, Buffer.alloc(bytes.length));
      await session.next();
      assert.equal((await session.request('modules')).totalModules, 0);
    });
  });

  it('is looked up by address and by name', async () => {
    const program = await openProgram((await buildProgram(GAME)).elf, {
      modules: (await link()).elf,
    });
    assert.equal(program.lookup(ADDRESS + 4)[0].symbol.name, 'modHook');
    assert.deepEqual(
      program.lookup('modHook').map(({ address, module }) => [address, module.name]),
      [[ADDRESS, 'mod']],
    );
  });
});
