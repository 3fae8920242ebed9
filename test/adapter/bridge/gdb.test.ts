import assert from 'node:assert/strict';
import { startBridge } from '../../support/bridge';
import { buildDemo, buildGame, demoSource } from '../../support/game';
import { openGdb, type Gdb } from '../../support/gdb';
import { buildHomebrew, HOMEBREW } from '../../support/libogc';
import { lineOf, markerAt } from '../../support/markers';
import { programPath } from '../../support/paths';
import { forEachStub, type Stub } from '../../support/stubs';
import { buildObject, buildProgram } from '../../support/toolchain';

const marker = ({ file, line }) => markerAt(file, line);

/** Real gdb through the bridge, for the tests of one suite. */
function withGdb(stub: Stub, build: () => Promise<{ elf: string }>, withProgram: boolean) {
  const all = {} as { gdb: Gdb; bridge; game; attach(): Promise<Gdb> };
  before(async () => {
    const { elf } = await build();
    all.game = await stub.boot(elf);
    all.bridge = await startBridge(all.game.address, ...(withProgram ? ['--program', elf] : []));
    all.attach = async () => {
      all.gdb = openGdb(elf);
      await all.gdb.run(`-target-select remote ${all.bridge.address}`);
      return all.gdb;
    };
    await all.attach();
  });
  afterEach(() => all.gdb.console('delete'));
  after(async () => {
    await all.gdb.close();
    assert.equal((await all.bridge.stop()).code, 0);
    await all.game.end();
  });
  return all;
}

describe('gdb through the bridge', () => {
  forEachStub((stub) => {
    describe('alone', () => {
      const FILE = 'control/steps.cpp';
      const build = async () =>
        buildProgram([FILE, 'control/steps-asm.S'], {
          objects: [await buildObject('control/without-lines.S', { dwarf: false })],
        });
      const all = withGdb(stub, build, false);

      it('steps exactly over code that has run before', async () => {
        const { gdb } = all;
        await gdb.runTo(FILE, 'poll');
        await gdb.runTo(FILE, 'call');
        assert.equal(marker(await gdb.stepIn()), 'twice');
        assert.deepEqual(await gdb.locals(), { value: '4' });
        assert.equal((await gdb.stepOut()).returnValue, '8');
        for (const next of [
          'call-factorial',
          'call-switch',
          'call-virtual',
          'call-without-lines',
          'several-calls',
          'long-line',
        ]) {
          assert.equal(marker(await gdb.next()), next);
        }
        const { pc } = await gdb.runTo(FILE, 'call-conditional');
        assert.equal((await gdb.stepInstruction()).pc, pc + 4);
      });

      it('reads and writes registers and memory', async () => {
        const { gdb } = all;
        await gdb.runTo(FILE, 'call-virtual');
        await gdb.console('set var square.side = 5');
        await gdb.console('set $r14 = 0x1234');
        await gdb.next();
        assert.deepEqual([await gdb.evaluate('sink'), await gdb.evaluate('$r14')], ['50', '4660']);
        assert.match(await gdb.evaluate('$f1'), /^-?\d/);
        for (const wild of ['0', '0x7e000000', '0xcc000000']) {
          await assert.rejects(gdb.evaluate(`*(int *)${wild}`), /Cannot access memory/);
        }
      });

      it('calls a function, and puts every register back', async () => {
        const { gdb } = all;
        await gdb.runTo(FILE, 'call');
        const before = await gdb.console('info registers r0 r1 r3 pc lr cr ctr msr');
        assert.equal(await gdb.evaluate('twice(21)'), '42');
        // After a call that was broken off, gdb does not look at which registers have changed.
        await gdb.console('tbreak twice');
        await assert.rejects(gdb.evaluate('twice(1)'), /stopped while in a function/);
        assert.equal((await gdb.run('-stack-info-frame')).name, 'twice');
        await gdb.continue();
        assert.equal(await gdb.console('info registers r0 r1 r3 pc lr cr ctr msr'), before);
      });

      if (!stub.isWii) {
        it('stops just after a watched write', async () => {
          const { gdb } = all;
          await gdb.runTo(FILE, 'call-factorial');
          await gdb.console('watch sink');
          const stop = await gdb.continue();
          assert.deepEqual([stop.reason, await gdb.evaluate('sink')], ['watchpoint-trigger', '24']);
          assert.match(await gdb.console('x/i $pc - 4'), /stw/);
        });
      }

      it('detaches and returns, and survives a client that vanishes', async () => {
        await all.gdb.console('detach');
        await all.gdb.close();
        await all.bridge.said(/has left/);
        const vanishing = await all.attach();
        await vanishing.console('set breakpoint always-inserted on');
        await vanishing.console('break twice');
        assert.equal(marker(await vanishing.continue()), 'twice');
        await vanishing.close();
        await all.bridge.said(/has left/);
        assert.equal(marker(await (await all.attach()).runTo(FILE, 'poll')), 'poll');
      });
    });

    describe('with threads', () => {
      const FILE = 'control/busy-threads.c';
      const all = withGdb(stub, () => buildGame(FILE), true);

      it("lists the OS's threads, each with its stack", async () => {
        await all.gdb.runTo(`${programPath(FILE)}:${lineOf(FILE, 'count')}`);
        await all.gdb.console('break work if who == 1');
        await all.gdb.continue();
        const listing = await all.gdb.console('info threads');
        assert.match(listing, /1 +Thread 1 "main \(ready, priority 16\)"/);
        assert.match(listing, /\* 2 +Thread 2 "run \(current, priority 16\)" +work \(who=1\)/);
        assert.match(await all.gdb.console('thread apply 1 bt'), /main \(\)/);
      });

      it('keeps a step on its thread under interrupts', async () => {
        for (const next of ['float', 'delay', 'count', 'work-end']) {
          assert.equal(marker(await all.gdb.next()), next);
          assert.match(await all.gdb.console('print who'), /= 1$/m);
        }
      });
    });

    for (const kernel of stub.isWii ? [] : (['lwp', 'tuxedo'] as const)) {
      describe(`with the threads of libogc's ${kernel}`, () => {
        const all = withGdb(stub, () => buildHomebrew(kernel), true);

        it('lists them, each with its stack and locals', async () => {
          await all.gdb.runTo(HOMEBREW, 'ready');
          const listing = await all.gdb.console('info threads');
          assert.match(listing, /\* 1 +Thread 1 "main \(current, priority 64\)"/);
          assert.match(listing, /"spinner \(ready, priority 10\)" .*spinner \(argument=0x6\)/);
          assert.match(await all.gdb.console('thread apply all bt'), /doze \(hours=8\)/);
        });
      });
    }

    if (stub.isWii) {
      describe('in an interrupt callback', () => {
        const all = withGdb(stub, buildDemo, true);

        it('steps past the scheduler and the dispatcher, and sets no breakpoint there', async () => {
          const { gdb } = all;
          await gdb.runTo(demoSource('input.cpp'), 'retrace-end');
          await gdb.next();
          const names = (await gdb.stack()).map(({ name }) => name).join();
          assert.match(names, /^(?!.*(Retrace|Decrementer)).*(main|playMusic)/);
          await gdb.console('set breakpoint always-inserted on');
          await assert.rejects(gdb.console('break OSDisableScheduler'), /Cannot insert/);
          await all.bridge.said(/while it handles an interrupt/);
          await gdb.console('delete');
          assert.equal(marker(await gdb.runTo(demoSource('input.cpp'), 'pad')), 'pad');
        });
      });
    }

    for (const osFlags of [[], ['-DEARLY_SDK']])
      describe(`with modules${osFlags[0] ? ', on an SDK whose notifiers take no argument' : ''}`, () => {
        const [HOST, FIRST, SECOND] = ['host', 'first', 'second'].map(
          (name) => `control/${name}.c`,
        );
        const modules = ['first', 'second', 'library'].map((name) => ({
          name,
          sources: [`control/${name}.c`],
        }));
        const all = withGdb(stub, () => buildGame(HOST, { modules, osFlags }), true);

        it('binds pending breakpoints as modules take turns at an address', async () => {
          const { gdb } = all;
          await gdb.mi(`-break-insert -f first.c:${lineOf(FIRST, 'prolog')}`);
          await gdb.mi(`-break-insert -f second.c:${lineOf(SECOND, 'enter')}`);
          for (let round = 0; round < 2; round++) {
            assert.equal(marker(await gdb.continue()), 'prolog');
            assert.match(await gdb.console('print sWhich'), /= 111$/m);
            const stop = await gdb.continue();
            assert.deepEqual([stop.file, marker(stop)], [programPath(SECOND), 'enter']);
            assert.match(await gdb.console('print sWhich'), /= 223$/m);
            assert.deepEqual(
              (await gdb.stack()).map(({ name }) => name),
              ['enter', 'main'],
            );
          }
          assert.doesNotMatch(await gdb.console('info sharedlibrary'), /first\.plf/);
        });
      });
  });
});
