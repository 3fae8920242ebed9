import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Debugger } from '../../../adapter/engine/session/debugger';
import { connectTarget } from '../../../gdb-proxy/connect';
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import { openBuild } from '../../../symbols/build/open-build';
import { buildHomebrew, HOMEBREW } from '../../support/libogc';
import { lineOf } from '../../support/markers';
import { ROOT } from '../../support/paths';
import { onDolphin } from '../../support/stubs';
import { buildProgram, runTool, symbolsOf, writeSource } from '../../support/toolchain';

const CRASH = 2;

const KERNELS = {
  LWP: () => buildHomebrew('lwp', { dwarf: false }),
  'libogc 3': () => buildHomebrew('tuxedo', { dwarf: false }),
};

const OTHER_LAYOUTS = {
  "libogc2's, from the dispatcher's code": () =>
    buildHomebrew('lwp', { dwarf: false, flags: ['-DBEFORE_CONTEXT=8'] }),
  "LWP's, from debug info": () => buildHomebrew('lwp', { flags: ['-DBEFORE_STATE=16'] }),
  "libogc 3's, from debug info": () => buildHomebrew('tuxedo', { flags: ['-DBEFORE_STATE=16'] }),
};

const THREADS = [
  'idle (ready, priority 0)',
  'main (current, priority 64)',
  'sleeper (waiting, priority 80)',
  'spinner (ready, priority 10)',
  'unborn (suspended, priority 5)',
];

const labels = async (session) => (await session.threads()).map(({ name }) => name).sort();
const names = (stack) => stack.map(({ name }) => name);
const stackOf = async (session, name) =>
  session.stack((await session.threads()).find((thread) => thread.name.startsWith(name)).id);
/** From the first frame in the game's own source. */
const own = (stack) => stack.slice(stack.findIndex(({ source }) => source?.name === 'game.c'));

describe('homebrew', () => {
  onDolphin((stub) => {
    async function play(build, scene, options = {}) {
      const session = await stub.attach(await build(), options);
      await session.inspect(`scene = ${scene}`, 0, { context: 'repl' });
      return session;
    }

    for (const [kernel, build] of Object.entries(KERNELS)) {
      describe(`with the threads of ${kernel}`, () => {
        let session;
        before(async () => {
          session = await play(build, 'THREADS');
          await session.runTo(HOMEBREW, 'ready');
        });

        it('lists each, with its state and priority', async () => {
          assert.deepEqual(await labels(session), THREADS);
          assert.equal(session.threadId, 1);
        });

        it('shows one that sleeps, down to its entry function and no further', async () => {
          const stack = own(await stackOf(session, 'sleeper'));
          assert.deepEqual(names(stack), ['doze', 'sleeper']);
          assert.equal(stack[0].line, lineOf(HOMEBREW, 'doze'));
          assert.deepEqual(await session.locals(stack[0]), { hours: '8', kept: '9', dream: '16' });
          assert.equal((await stackOf(session, 'idle')).length, 1);
        });

        it('has every register of one that was interrupted', async () => {
          const stack = own(await stackOf(session, 'spinner'));
          assert.deepEqual(names(stack), ['spinner']);
          const { low, high, half } = await session.locals(stack[0]);
          assert.deepEqual([low, high, half], ['6', '12', '3']);
        });

        it("finds the running thread's floats while another owns the FPU", async () => {
          assert.equal((await session.locals()).own, '2.5');
        });

        it('leads from an interrupt handler to the interrupted code', async () => {
          await session.runTo(HOMEBREW, 'tick');
          const stack = await session.stack();
          assert.equal(stack.at(-1).name, 'spinner');
          assert.equal(stack.at(-1).line, lineOf(HOMEBREW, 'spin'));
          const { low, high, half } = await session.locals(stack.at(-1));
          assert.deepEqual([low, high, half], ['6', '12', '3']);
        });
      });

      it(`pauses an idle game of ${kernel} in its main thread, and steps from there`, async () => {
        const session = await play(build, 'IDLE');
        await session.runTo(HOMEBREW, 'frame');
        for (let waits = 0; waits < 3;) {
          await session.resume();
          assert.equal((await session.pause()).threadId, 1);
          const stack = await session.stack();
          if (stack[0].name === 'idle' || own(stack)[0].line !== lineOf(HOMEBREW, 'wait')) continue;
          waits++;
          const { marker, threadId } = await session.next();
          assert.deepEqual([marker, threadId], ['frame', 1]);
        }
      });

      it(`stops on the faulting line of a thread of ${kernel}`, async () => {
        const session = await play(build, 'CRASH', { dolphin: { mmu: true } });
        const { marker, text } = await session.continue();
        assert.deepEqual([marker, text], ['crash', 'DSI: write to 0x00000000']);
        assert.deepEqual(names(await session.stack()), ['crasher']);
      });

      it(`does so in the handler of ${kernel}, where a stub cannot stop on a vector`, async () => {
        const { elf } = await build();
        const game = await stub.boot(elf, { mmu: true });
        const target = await connectTarget({ address: game.address });
        await target.halt();
        const value = { ...target.abilities, vectorBreakpoints: false };
        Object.defineProperty(target, 'abilities', { value });
        const engine = new Debugger(
          await openBuild({ program: elf, cwd: ROOT, warn: assert.fail }),
          target,
        );
        try {
          await engine.attach();
          await target.writeMemory((await symbolsOf(elf)).get('scene'), wordsToBytes(CRASH));
          const [[stop]] = await Promise.all([once(engine, 'stopped'), engine.start(false)]);
          assert.equal(stop.cause.text, 'DSI: write to 0x00000000');
          assert.equal((await stop.contextOf()).frame.position.line, lineOf(HOMEBREW, 'crash'));
        } finally {
          await engine.detach();
          await game.end();
        }
      });
    }

    for (const [layout, build] of Object.entries(OTHER_LAYOUTS)) {
      it(`finds a changed layout: ${layout}`, async () => {
        const session = await play(build, 'THREADS');
        await session.runTo(HOMEBREW, 'ready');
        assert.deepEqual(await labels(session), THREADS);
        assert.deepEqual(names(own(await stackOf(session, 'sleeper'))), ['doze', 'sleeper']);
      });
    }

    it('stops once on a failed assertion, with its text, and then reports the exit', async () => {
      const session = await play(KERNELS.LWP, 'ASSERT');
      const { marker, text } = await session.continue();
      assert.equal(marker, 'assert');
      assert.match(text, /Assertion failed.*lives > 0/);
      await session.resume();
      assert.deepEqual(await session.event('exited'), { exitCode: 1 });
    });

    it('stops on abort, unless its filter is off', async () => {
      assert.equal((await (await play(KERNELS.LWP, 'ABORT')).continue()).marker, 'abort');
      const session = await play(KERNELS.LWP, 'ABORT');
      await session.request('setExceptionBreakpoints', { filters: [] });
      await session.resume();
      assert.deepEqual(await session.event('exited'), { exitCode: 1 });
    });

    for (const [scene, [marker, text]] of [
      ['derived', 'NoSave: slot 3'],
      ['number', 'int: 42'],
      ['text', 'char const*: words'],
      ['other', 'cave::Collapse'],
    ].entries()) {
      it(`stops where an exception that nothing catches is thrown: ${text}`, async () => {
        const library = (await runTool('g++', ['-print-file-name=libstdc++.a'])).trim();
        const build = () =>
          buildProgram('libogc/throws.cpp', {
            flags: ['-fhosted', '-fexceptions', '-frtti'],
            objects: [library],
            linkFlags: ['-Wl,--unresolved-symbols=ignore-all,--gc-sections,-z,muldefs'],
          });
        const stop = await (await play(build, scene)).continue();
        assert.deepEqual([stop.marker, stop.text], [marker, `Uncaught exception: ${text}`]);
      });
    }

    it('reports the status that main returns', async () => {
      const session = await play(KERNELS['libogc 3'], 'EXIT');
      await session.resume();
      assert.deepEqual(await session.event('exited'), { exitCode: 3 });
      await session.event('terminated');
      assert.match(session.output(), /exited with status 3/);
    });

    it('shows each line that is printed once, and nothing that goes to a file', async () => {
      const session = await play(KERNELS.LWP, 'LOG');
      await session.runTo(HOMEBREW, 'printed');
      assert.equal(session.output('stdout'), 'score 7, lives 3\nagain\nagain\nreport 1\n');
      assert.equal(session.output('stderr'), 'oops\n');
    });

    it('formats the text itself where a program has no _write_r', async () => {
      const file = await writeSource(
        'log.c',
        `void SYS_Report(const char *format, ...) {}
int printf(const char *format, ...) { return 0; }
int puts(const char *text) { return 0; }
int main(void) {
  SYS_Report("libogc %d\\n", 2);
  printf("printf %d\\n", 3);
  puts("puts %4");
  for (;;) {} // @done
}`,
      );
      const session = await stub.attach(await buildProgram(file));
      await session.runTo(file, 'done');
      assert.equal(session.output('stdout'), 'libogc 2\nprintf 3\nputs %4\n');
    });

    it('shows none with gameOutput off', async () => {
      const session = await play(KERNELS.LWP, 'LOG', { config: { gameOutput: false } });
      await session.runTo(HOMEBREW, 'printed');
      assert.equal(session.output('stdout') + session.output('stderr'), '');
    });
  });
});
