import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { openProgram } from '../../../adapter/library';
import {
  buildCrashingGame,
  CRASHING,
  dumpRam,
  inDump,
  runIntoHandler,
  saveState,
  writeDump,
} from '../../support/dumps';
import { buildHomebrew } from '../../support/libogc';
import { ROOT } from '../../support/paths';
import { describeWithSamples, samplePath } from '../../support/samples';
import { onDolphin, onWii } from '../../support/stubs';
import { buildProgram } from '../../support/toolchain';
import { antumbra } from '../cli/run';

const names = (frames) => frames.map(({ name }) => name);

/** What the crashing game's dumps all show. */
async function checkCrash(session, stop) {
  assert.deepEqual([stop.reason, stop.marker], ['exception', 'spring']);
  assert.equal(stop.description, 'DSI: write to 0x00000010');
  assert.deepEqual(names(await session.stack()), ['spring', 'fight', 'level', 'world', 'main']);
  assert.deepEqual(
    [await session.locals(), await session.evaluate('luck', 1)],
    [{ force: '21' }, '21'],
  );
  assert.equal(await session.evaluate('gHero'), '{name: "Wren", hearts: 12}');
  assert.equal(await session.evaluate('trap::gSprung'), '1');
  const worker = (await session.threads()).find(({ name }) => name.startsWith('worker'));
  const waiting = (await session.stack(worker.id)).find(({ name }) => name === 'worker');
  assert.equal(await session.evaluate('jobs', waiting), '7');
  assert.equal(session.output(), '');
}

describeWithSamples("newer Dolphins' save states", () => {
  const elf = samplePath('states', 'parked.elf');
  const config = { cwd: dirname(elf) };

  for (const name of ['dolphin-2409.s01', 'dolphin-2026-03.s01']) {
    it(`shows registers, locals and globals from ${name}`, () =>
      inDump(
        elf,
        samplePath('states', name),
        async (session, stop) => {
          assert.deepEqual([stop.pc, stop.name], [0x80003148, 'wait']);
          const values = ['$r14', '$f14', 'hero'].map((each) => session.evaluate(each));
          assert.deepEqual(await Promise.all(values), [
            '0x12345678',
            '2.5',
            '{name: "Wren", hearts: 12, x: -1.5}',
          ]);
          assert.equal(await session.evaluate('chests', 1), '42');
        },
        config,
      ));
  }

  it('refuses to run, step, call or write, and lives on', () =>
    inDump(
      elf,
      samplePath('states', 'dolphin-2409.s01'),
      async (session) => {
        const refused = /Dolphin save state.*cannot run or be changed/;
        for (const command of ['continue', 'next', 'stepIn', 'stepOut'])
          await assert.rejects(session.request(command, { threadId: 1 }), refused);
        for (const expression of ['hero.hearts = 1', '$r3 = 1', 'visit(1)'])
          await assert.rejects(session.run(expression), refused);
        await assert.rejects(
          session.request('writeMemory', { memoryReference: '0x80004000', data: 'AA==' }),
          refused,
        );
        assert.match((await session.setFunctionBreakpoints('main'))[0].message, refused);
        assert.equal(await session.evaluate('hero.hearts'), '12');
        const { instructions } = await session.request('disassemble', {
          memoryReference: '0x80003148',
          instructionCount: 1,
        });
        assert.match(instructions[0].instruction, /^b /);
      },
      config,
    ));

  it('notices another build', async () => {
    const other = (await buildProgram('basic.c')).elf;
    await inDump(other, samplePath('states', 'dolphin-2409.s01'), (session) =>
      session.outputMatching(/another build/),
    );
  });

  it('refuses one that is cut off or claims too much, and names what is no dump', async () => {
    const state = readFileSync(samplePath('states', 'dolphin-2409.s01'));
    const huge = Buffer.from(state);
    huge.writeBigUInt64LE(2n ** 40n, 0x28 + state.readUInt32LE(0x1c));
    const program = await openProgram(elf);
    const FILES = [
      [state.subarray(0, 200_000), /damaged or cut off/],
      [huge, /limit is 256 MB/],
      ['PK\x03\x04', /Unpack it/],
      ['', /no crash address/],
      [readFileSync(elf), /no save state/],
    ] as const;
    for (const [contents, message] of FILES)
      await assert.rejects(program.openDump(writeDump('file', contents)), message);
    await assert.rejects(program.openDump('absent.s01'), /does not exist/);
  });
});

describe('a game that sits in its crash handler', () => {
  onDolphin((stub) => {
    for (const wii of [false, true]) {
      it(`opens on the faulting line from this Dolphin's own ${wii ? 'Wii' : 'GameCube'} state`, async () => {
        const game = await buildCrashingGame(wii ? ['-DFILLED=0x40000'] : [], wii);
        const read = (session) =>
          Promise.all(['$cr', '$r1', '$lr', '$ctr', '$r31'].map((each) => session.evaluate(each)));
        const [state, live] = await Promise.all([
          saveState(game.elf),
          stub.attach(game, { dolphin: { mmu: true } }),
        ]);
        await live.continue();
        await inDump(game.elf, state, async (session, stop) => {
          await checkCrash(session, stop);
          assert.deepEqual(await read(session), await read(live));
          assert.equal(
            await session.evaluate('*(u32 *)0xd0000000'),
            wii ? '77' : '<unreadable 0xd0000000>',
          );
          for (const address of wii ? ['0x90000100', '0x9003ff00'] : []) {
            const words = `(u32 *)${address}@64`;
            assert.equal(await session.run(words), await live.run(words));
          }
        });
      });
    }

    it('opens there from mem1.raw, in the command and the library too', async () => {
      const game = await buildCrashingGame();
      const live = await stub.attach(game, { dolphin: { mmu: true } });
      await runIntoHandler(live);
      const mem1 = await dumpRam(live);
      const mem2 = writeDump('MEM2.RAW', Buffer.alloc(0x4000000, 5), dirname(mem1));
      await inDump(game.elf, mem2, async (session, stop) => {
        await checkCrash(session, stop);
        assert.equal(await session.evaluate('*(u8 *)0x90000000'), '5');
      });

      const { stdout, code } = await antumbra(['crash', game.elf, mem1]);
      assert.equal(code, 0);
      assert.match(
        stdout,
        /^DSI: write to 0x00000010\n[^]*#0 0x\w+ spring at \S+trap\.c:7 in trap\n +force = 21\n/,
      );
      const report = JSON.parse((await antumbra(['crash', game.elf, mem1, '--json'])).stdout);
      assert.deepEqual([report.crash.id, report.threads[0].stack[1].locals.rounds], ['DSI', '20']);

      const dump = await (await openProgram(game.elf, { cwd: ROOT })).openDump(dirname(mem1));
      assert.deepEqual(
        [(await dump.waitForStop()).reason, await dump.read('force')],
        ['exception', 21],
      );
      await assert.rejects(dump.resume(), /cannot run/);
      await dump.detach();
    });

    it("does not take a running thread's old registers for its own", async () => {
      const game = await buildCrashingGame();
      const live = await stub.attach(game);
      await live.runTo(CRASHING, 'ready');
      await inDump(game.elf, await dumpRam(live), async (session, stop) => {
        assert.equal(stop.reason, 'pause');
        assert.ok(names(await session.stack()).includes('worker'));
        const [running, ...callers] = await session.stack(1);
        assert.deepEqual([running.name, callers], ['<running: the dump has no registers>', []]);
        for (const register of ['$r3', '$pc', '$f1', '$msr', '$lr'])
          assert.match(await session.evaluate(register, running), /^<unavailable/);
        assert.equal(await session.evaluate('gHero.hearts', running), '12');
      });
    });

    for (const [kernel, handler] of [
      ['lwp', 'c_default_exceptionhandler'],
      ['tuxedo', '__libogc_panic'],
    ] as const) {
      it(`finds the crash on ${kernel}'s stack`, async () => {
        const game = await buildHomebrew(kernel);
        const live = await stub.attach(game, { dolphin: { mmu: true } });
        await live.run('scene = CRASH');
        await runIntoHandler(live, handler);
        await inDump(game.elf, await dumpRam(live), async (session, stop) => {
          assert.deepEqual([stop.marker, stop.description], ['crash', 'DSI: write to 0x00000000']);
          assert.match(await session.evaluate('value'), /^0x00000005/);
        });
      });
    }
  });

  // Dolphin puts its own function in the place of OSPanic.
  onWii((stub) => {
    it('opens on the call of OSPanic', async () => {
      const game = await buildCrashingGame();
      const live = await stub.attach(game);
      await live.runTo(CRASHING, 'ready');
      await live.run('gScene = 1');
      await runIntoHandler(live);
      const path = writeDump('panic.core', '');
      await live.request('antumbra/saveSnapshot', { path });
      await inDump(game.elf, path, async (session, stop) => {
        assert.deepEqual(
          [stop.marker, stop.description],
          ['panic', 'OSPanic: the program called OSPanic'],
        );
        assert.equal(await session.evaluate('luck'), '21');
      });
    });
  });
});
