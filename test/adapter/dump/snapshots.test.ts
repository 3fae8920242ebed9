import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildCrashingGame, CRASHING, inDump, writeDump } from '../../support/dumps';
import { openGdb } from '../../support/gdb';
import type { Session } from '../../support/session';
import { forEachStub } from '../../support/stubs';
import { buildProgram } from '../../support/toolchain';

async function everything(session: Session) {
  const threads = await session.threads();
  const stacks = threads.map(async ({ id }) =>
    Promise.all(
      (await session.stack(id)).map(async (frame) => [
        frame.name,
        frame.line,
        await session.locals(frame),
      ]),
    ),
  );
  const groups = await session.variables((await session.scopes()).at(-1));
  const registers = await Promise.all(groups.slice(0, 2).map((group) => session.values(group)));
  return {
    threads,
    stacks: await Promise.all(stacks),
    registers,
    modules: await session.request('antumbra/modules', {}),
  };
}

/** Version 1, as it was first written: a note with registers and the stop, and 16 bytes of RAM. */
function firstVersion(note: object): Buffer {
  const text = Buffer.from(JSON.stringify(note));
  const size = 24 + ((text.length + 3) & ~3);
  const words = (...values: number[]) =>
    values.map((value) => value.toString(16).padStart(8, '0')).join('');
  const head = [
    `7f454c46010201${'00'.repeat(9)}00040014${words(1, 0, 52, 0, 0)}003400200002000000000000`,
    words(4, 116, 0, 0, size, 0, 7, 4),
    words(1, 116 + size, 0x80400000, 0, 16, 16, 7, 4),
    words(9, text.length, 0x414e54) + Buffer.from('Antumbra\0\0\0\0').toString('hex'),
  ];
  return Buffer.concat([
    Buffer.from(head.join(''), 'hex'),
    Buffer.concat([text], size - 24),
    Buffer.alloc(16, 1),
  ]);
}

describe('a snapshot', () => {
  forEachStub((stub) => {
    it('has all that a crash had, and gdb opens it too', async () => {
      const game = await buildCrashingGame(['-DIN_MAIN']);
      const live = await stub.attach(game, { dolphin: { mmu: true } });
      const { description } = await live.continue();
      const [before, path] = [await everything(live), writeDump('crash.core', 'old')];
      await live.request('antumbra/saveSnapshot', { path });
      await inDump(game.elf, path, async (session, stop) => {
        assert.deepEqual([stop.marker, stop.description], ['strike', description]);
        assert.deepEqual(await everything(session), before);
        assert.equal(session.output(), '');
      });

      const gdb = openGdb(game.elf);
      try {
        await gdb.console(`core-file ${path}`);
        assert.match(await gdb.console('backtrace'), /#0 .*strike \(power=21\)[^]*in main/);
        assert.match(await gdb.console('thread apply all backtrace'), /in worker/);
        assert.equal(await gdb.evaluate('gHero.hearts'), '12');
      } finally {
        await gdb.close();
      }
    });

    it('shows progress, and keeps the old file when it is cancelled or cannot be written', async () => {
      const live = await stub.attach(await buildCrashingGame(), { wii: { link: { latency: 5 } } });
      await live.runTo(CRASHING, 'ready');
      const path = writeDump('stop.core', 'old');
      const refused = assert.rejects(live.request('antumbra/saveSnapshot', { path }), /cancelled/);
      const { progressId } = await live.event('progressStart', ({ title }) =>
        /snapshot/.test(title),
      );
      await live.request('cancel', { progressId });
      await refused;
      assert.deepEqual(
        [readFileSync(path, 'utf8'), readdirSync(dirname(path))],
        ['old', ['stop.core']],
      );
      await assert.rejects(
        live.request('antumbra/saveSnapshot', { path: join(path, 'x') }),
        /cannot be written/,
      );
      assert.equal((await live.next()).marker, 'main');
    });
  });

  it('opens as its first version wrote it, and asks for an update for a later one', async () => {
    const { elf } = await buildProgram('basic.c');
    const stop = { crash: { id: 'Trap', description: 'trap instruction' } };
    const note = {
      version: 1,
      target: 'Dolphin',
      registers: { pc: '80003100', r3: '00000007' },
      stop,
    };
    await inDump(
      elf,
      writeDump('old.core', firstVersion(note)),
      async (session, { pc, description }) => {
        assert.deepEqual([pc, description], [0x80003100, 'Trap: trap instruction']);
        assert.equal(await session.evaluate('$r3 + *(u8 *)0x8040000f'), '8');
      },
    );
    await assert.rejects(
      inDump(elf, writeDump('new.core', firstVersion({ version: 2 })), async () => {}),
      /Update Antumbra/,
    );
  });
});
