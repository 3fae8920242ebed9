import assert from 'node:assert/strict';
import { openProgram } from '../../../adapter/library';
import { buildGame } from '../../support/game';
import { buildHostIo } from '../../support/host-io';
import { buildHomebrew, HOMEBREW } from '../../support/libogc';
import { ROOT } from '../../support/paths';
import { itWithSamples } from '../../support/samples';
import type { Session } from '../../support/session';
import {
  type AttachedSession,
  forEachStub,
  onDolphin,
  onWii,
  type Stub,
} from '../../support/stubs';
import { buildObject } from '../../support/toolchain';

const FILE = 'calls/game.cpp';

const build = async () =>
  buildGame(FILE, {
    objects: [await buildObject('calls/bare.c', { dwarf: false })],
    modules: [{ name: 'pets', sources: ['calls/pets.c'] }],
  });

async function ready(stub: Stub) {
  const session = await stub.attach(await build(), { dolphin: { mmu: true } });
  await session.runTo(FILE, 'ready');
  return session;
}

/** Every register that the views show, and the stack around r1. */
async function stateOf(session: Session) {
  const groups = await session.variables((await session.scopes()).at(-1));
  const registers = await Promise.all(groups.slice(0, 2).map((group) => session.values(group)));
  const memoryReference = await session.evaluate('$r1');
  // The Wii's stub itself runs below r1.
  const below = (session as AttachedSession).game.wii ? 0 : 0x1000;
  const range = { memoryReference, offset: -below, count: below + 0x100 };
  const { data } = await session.request('readMemory', range);
  return { registers, data, stack: (await session.stack()).map(({ name, line }) => [name, line]) };
}

describe("calls of the game's functions", () => {
  forEachStub((stub) => {
    describe('at one stop', () => {
      let session: Session;
      before(async () => void (session = await ready(stub)));

      const RESULTS = {
        'triangle(6)': '21',
        'triangle(local) + triangle(triangle(2))': '21',
        'gPointer(3)': '6',
        '(*gPointer)(4)': '10',
        'game::twice(4)': '8',
        'player->getHealth()': '30',
        'Actor::find("Ash")->mMood': '4',
        'player->find("Oak") == nullptr': 'true',
        'living->kind()': '2',
        'living->Living::kind()': '1',
        'named->letter()': '119',
        'player->Named::letter()': '65',
        'living->think()': '4',
        'living->side() * 10 + fixed->side()': '12',
        'which(1)[0]': "105 'i'",
        'which(\'a\') == "int"': 'true',
        'which(1.0f) == "float" && which(1.0) == "double" && which(1LL) == "long long"': 'true',
        'which("a") == "text" && which(player) == "Living" && which(gAsh) == "Named"': 'true',
        'which(Green) == "Colour"': 'true',
        '(bump(local), local)': '6',
        'larger(3, 9)': '9',
        '&larger(local, 1) == &local': 'true',
        'tail("Link")': '"ink"',
        'scaled(gVec, 2)': '{x: 2, y: 4, z: 6}',
        'scaled(scaled(gVec, 2), 0.5).sum() + gVec.x': '7',
        '*ownerOf(&gScore).held': '10',
        'total("ifsf", 1, 2.5f, "A", 0.25)': '68.75',
        'total("ffffffffff", 1., 2., 3., 4., 5., 6., 7., 8., 9., 10.)': '55',
        'countPets(2)': '5',
        'pets::countPets(1)': '6',
        '(int)plainAdd(2, 3)': '5',
        '((float (*)(float))plainHalf)(3)': '1.5',
        'player->hurt(5)': 'void',
        'sizeof(scaled(gVec, crash(1)))': '12',
        '0 && crash(1)': 'false',
      };
      for (const [expression, result] of Object.entries(RESULTS))
        it(expression, async () => assert.equal(await session.run(expression), result));

      it('says why a call cannot be made', async () => {
        const REFUSALS = {
          'triangle()': /do not fit triangle\(int\)/,
          'which(1u)': /fit which\(.* alike/,
          'bump(3)': /do not fit bump\(int &\)/,
          'plainAdd(1, 2)': /no debug info.*\(int\)plainAdd/,
          'player->neverUsed()': /no code for Living::neverUsed/,
          'Actor::think()': /needs an object/,
          'heldBy(gOwner)': /only its own code can copy it/,
          '((Actor *)0)->think()': /no object at 0x00000000/,
          '((Living *)&gVec)->kind()': /no vtable/,
          '((int (*)(int))0)(1)': /no function at 0x00000000/,
          'gScore(1)': /int is no function/,
          'nothing(1)': /No function has this name/,
        };
        for (const [expression, message] of Object.entries(REFUSALS))
          await assert.rejects(session.run(expression), message);
      });

      it('never calls for a hover, a Watch row or Live Watch', async () => {
        const before = await session.evaluate('gCalls');
        for (const context of ['hover', 'watch', 'clipboard', 'variables'])
          await assert.rejects(
            session.inspect('triangle(2)', 0, { context }),
            /Only the Debug Console/,
          );
        const live = await session.request('antumbra/liveValues', {
          rows: [{ expression: 'triangle(2)' }],
        });
        assert.match(JSON.stringify(live), /Only the Debug Console/);
        assert.equal(await session.evaluate('gCalls'), before);
      });

      it('keeps the registers, the stack and the frame ids, and has the views read again', async () => {
        const [before, frame] = [await stateOf(session), await session.frame(0)];
        session.drain('invalidated');
        await session.run('clobber()');
        await session.event('invalidated');
        assert.deepEqual(await stateOf(session), before);
        assert.equal(await session.evaluate('local', frame), '6');
        assert.deepEqual([session.drain('stopped'), session.drain('continued')], [[], []]);
      });

      it('answers other requests from the stop, and not from inside the call', async () => {
        const frame = await session.frame(0);
        const pc = await session.evaluate('$pc', frame);
        const calls = [1, 2].map(() => session.run('slowly(200000)', frame));
        const looks = ['$pc', 'local'].map((each) => session.evaluate(each, frame));
        assert.deepEqual(await Promise.all([...calls, ...looks]), ['7', '7', pc, '6']);
      });

      it('unwinds a call that faults, traps, meets a breakpoint or would wait', async () => {
        const before = await stateOf(session);
        await session.setBreakpoints(FILE, { line: 'stop', condition: 'value == 2' });
        await session.request('setExceptionBreakpoints', { filters: [] });
        await assert.rejects(
          session.run('crash(77)'),
          /crashed in crash.*game\.cpp:\d+.*DSI: read from 0x00000000.*unwound/,
        );
        await assert.rejects(session.run('trap()'), /crashed in trap.*unwound/);
        await assert.rejects(session.run('stopHere(2)'), /met a breakpoint in stopHere.*unwound/);
        await assert.rejects(session.run('waitForEver()'), /would wait in OSSleepThread.*unwound/);
        assert.deepEqual(
          [await session.run('stopHere(1)'), await session.evaluate('gCalls')],
          ['2', '77'],
        );
        await session.setBreakpoints(FILE);
        assert.deepEqual(await stateOf(session), before);
      });

      it("runs a thread that the function wakes, with that thread's floats", async () => {
        await session.setBreakpoints(FILE, 'woken');
        assert.equal(await session.run('wake()'), '42');
        await session.outputMatching(/passed a breakpoint/);
        await session.setBreakpoints(FILE);
        assert.equal(await session.run('scaled(gVec, 3).z + wake()'), '93');
      });

      it('calls the methods of this by their bare names', async () => {
        await session.runTo(FILE, 'think');
        assert.equal(await session.run('getHealth() + letter()'), '144');
      });

      it('keeps the carry and the second halves of the float registers', async () => {
        const instructionReference = await session.evaluate('(u32)&hiddenState,x');
        await session.request('setInstructionBreakpoints', {
          breakpoints: [{ instructionReference }],
        });
        await session.continue();
        await session.run('clobber()');
        await session.runTo(FILE, 'checked');
        assert.equal(await session.evaluate('gScore'), '1');
      });

      it('refuses in an interrupt handler, and the game goes on', async () => {
        await session.runTo(FILE, 'retrace');
        await assert.rejects(session.run('triangle(1)'), /interrupt handler/);
        await session.runTo(FILE, 'frame');
        await session.resume();
        await session.pause();
        assert.equal(await session.run('scaled(gVec, 4).y'), '8');
        assert.equal((await session.runTo(FILE, 'frame')).marker, 'frame');
      });
    });

    it('calls from the library', async () => {
      const { elf } = await build();
      const booted = await stub.boot(elf);
      const game = await (await openProgram(elf, { cwd: ROOT })).connect(booted.address);
      try {
        await game.setBreakpoint('Actor::think');
        await game.resume();
        await game.waitForStop();
        assert.deepEqual(await game.call('scaled(gVec, 2)'), { x: 2, y: 4, z: 6 });
        assert.deepEqual([await game.call('hurt(1)'), await game.read('mHealth')], [null, 29]);
        await assert.rejects(game.read('triangle(1)'), /may call/);
        await assert.rejects(
          game.call('triangle(1)', { signal: AbortSignal.abort() }),
          /cancelled/,
        );
      } finally {
        await game.detach();
        await booted.end();
      }
    });

    itWithSamples("calls CodeWarrior's own code by its DWARF 1", async () => {
      const project = await buildHostIo({ objects: true });
      const session = await stub.attach(project, { config: { cwd: project.root } });
      await session.runTo(project.driver, 'update');
      const create = 'mDoHIO_root.m_subroot.createChild("Zelda", (JORReflexible *)&gErrors)';
      assert.match(await session.run(create), /^3\b/);
      assert.equal(await session.evaluate('mDoHIO_root.m_subroot.mChild[3].mName'), '"Zelda"');
      await session.run('mDoHIO_root.m_subroot.deleteChild(3)');
      assert.equal(await session.evaluate('mDoHIO_root.m_subroot.mChild[3].mReflexible == 0'), '1');
    });
  });

  onDolphin((stub) => {
    it('unwinds an endless call when it is cancelled, paused or out of time', async () => {
      const session = await ready(stub);
      const before = await stateOf(session);
      for (const command of ['cancel', 'pause']) {
        const refused = assert.rejects(session.run('spin()'), /was cancelled in spin.*unwound/);
        const { progressId } = await session.event('progressStart', ({ title }) =>
          /spin/.test(title),
        );
        await session.request(command, { progressId, threadId: 1 });
        await refused;
      }
      await assert.rejects(session.run('spin()'), /had not returned after 5 s.*unwound/);
      assert.deepEqual(await stateOf(session), before);
      assert.equal((await session.next()).reason, 'step');
    });

    it('stops a call at the end of the stack, and harms nothing beyond it', async () => {
      const session = await ready(stub);
      await session.runTo(FILE, 'small');
      await assert.rejects(session.run('recurse(1)'), /ran out of this thread's stack/);
      const { data } = await session.request('readMemory', {
        memoryReference: await session.evaluate('(u32)gGuarded.below,x'),
        count: 256,
      });
      assert.deepEqual(Buffer.from(data, 'base64'), Buffer.alloc(256));
      assert.equal((await session.runTo(FILE, 'frame')).marker, 'frame');
    });

    it('refuses once the game has crashed', async () => {
      const session = await ready(stub);
      await session.run('$pc = (u32)&crash');
      assert.equal((await session.continue()).reason, 'exception');
      await assert.rejects(session.run('triangle(1)'), /has crashed/);
    });

    for (const kernel of ['lwp', 'tuxedo'] as const) {
      it(`calls at a pause on ${kernel}, while another thread has the FPU`, async () => {
        const session = await stub.attach(await buildHomebrew(kernel));
        await session.runTo(HOMEBREW, 'ready');
        await session.resume();
        await session.pause();
        const half = await session.evaluate('half');
        await session.runTo(HOMEBREW, 'counted');
        assert.match(await session.run('unborn((void *)12)'), /^0x0000000c/);
        await session.runTo(HOMEBREW, 'spin');
        assert.deepEqual([half, await session.evaluate('half')], ['3', '3']);
      });
    }
  });

  onWii((stub) => {
    it('lets a call that cannot be halted run on, and stops where it was once it returns', async () => {
      const session = await ready(stub);
      const refused = assert.rejects(
        session.run('untilTold()'),
        /cancelled, and the game cannot be halted/,
      );
      const { progressId } = await session.event('progressStart', ({ title }) =>
        /untilTold/.test(title),
      );
      await session.request('cancel', { progressId });
      await refused;
      await session.event('continued');
      session.game.wii.machine.core.store(0xc0001800 | 0, 4, 1);
      assert.equal((await session.stopped()).marker, 'ready');
    });

    it('refuses without the cache flush', async () => {
      const session = await stub.attach(await build(), { config: { flushDataCache: false } });
      await assert.rejects(session.run('triangle(1)'), /needs "flushDataCache"/);
    });
  });
});
