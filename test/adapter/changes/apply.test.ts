import assert from 'node:assert/strict';
import { openProgram } from '../../../adapter/library';
import { LINK_BARE } from '../../../examples/demo/tools/compiler.mjs';
import { startDolphin } from '../../support/dolphin';
import { GAME_LOG } from '../../support/game-log';
import { programPath } from '../../support/paths';
import { Project } from '../../support/project';
import { forEachStub, onDolphin, type Stub } from '../../support/stubs';
import { buildObject, runTool } from '../../support/toolchain';
import { writeDisc } from '../launch/media';

const FILES = {
  'hero.h':
    'struct Hero { int health, coins; };\nstatic inline int bonus(int x) { return x + 1; }\n',
  'main.c': `#include "os.h"
int score(int), (*gTick)(void), (*volatile gScore)(int) = score;
int gScored, gTicked, gRounds;
int main(void) {
  for (;; gRounds++) {
    OSModuleHeader *room = LoadModule("room", MODULE_AREA + 0x1000 * (gRounds % 2));
    gScored = gScore(10); // call
    gTicked = gTick();
    umbra_gdb_poll(); // round
    UnloadModule(room);
    umbra_gdb_poll(); // between
    if (gRounds % 64 == 63) OSReport("%d %d\\n", gScored, gTicked);
  }
}
`,
  'score.c': `#include "hero.h"
struct Hero gHero = {3, 4};
static int sCalls;
const char *gName;
int twice(int);
int score(int base) {
  static int runs;
  int total = bonus(base);
  sCalls++, runs++; // count
  gName = "first";
  return total;
}
int unchanged(int value) {
  return twice(value); // moved
}
`,
  'twice.c': '#include "hero.h"\nint twice(int value) { return 2 * bonus(value) - 2; }\n',
  'room/room.c': `extern int (*gTick)(void);
static int sTicks = 100;
static int tick(void) {
  return ++sTicks; // tick
}
void _prolog(void) { gTick = tick; }
`,
};

async function start(
  stub: Stub,
  flags?: string[],
  files: Record<string, string> = FILES,
  config = {},
) {
  const project = await Project.build(files, flags);
  const session = await stub.attach(project, {
    config: { cwd: project.root, ...config },
    dolphin: GAME_LOG,
  });
  const runTo = (name: string, text: string) =>
    session.runTo(project.path(name), project.lineOf(name, text));
  const main = files['main.c'] ? 'main.c' : 'main.cpp';
  const round = async (expression = 'gScored') => (
    await runTo(main, '// round'),
    session.evaluate(expression)
  );
  await round('1');
  return { project, session, runTo, round, apply: () => session.request('antumbra/applyChanges') };
}

describe('Apply Changes', () => {
  forEachStub((stub) => {
    it('runs new code on the old state, replaces it, and takes it out again', async () => {
      const { project, session, round, apply } = await start(stub);
      assert.equal((await apply()).isNew, false);
      await project.edit(
        'score.c',
        [
          'static int sCalls;',
          'static int sNew = 500, sZero;\nstatic int sCalls;\nstatic float half(int x) { return x * 0.5f; }',
        ],
        ['  static int runs;', '  static int early;\n  static int runs;'],
        ['"first"', '"second"'],
        [
          'return total;',
          'return total + half(8) + sNew++ + sZero + early + 1000 * sCalls + 10000 * runs;',
        ],
      );
      assert.deepEqual((await apply()).functions.toSorted(), ['half', 'score']);
      assert.equal(await round(), '22515');
      assert.match(await session.evaluate('gName'), /"second"/);
      assert.equal(await session.evaluate('sNew'), '501');

      await project.edit('score.c', ['0.5f', '1.5f']);
      await apply();
      assert.equal(await round(), '33524');
      await session.request('antumbra/revertChanges');
      assert.equal(await round(), '11');
      assert.equal(await session.evaluate('sCalls'), '4');
    });

    it('debugs the edited source, and marks a frame in the old', async () => {
      const { project, session, runTo, round, apply } = await start(stub);
      await runTo('score.c', '// count');
      await project.edit(
        'score.c',
        ['  int total', '  int unchanged(int);\n  int extra = unchanged(7);\n  int total'],
        ['return total', 'return total + extra'],
      );
      const path = project.path('score.c');
      await apply();
      assert.deepEqual(
        (await session.stack()).map(({ name }) => name),
        ['score (old code)', 'main'],
      );
      assert.equal(await round(), '11');

      await runTo('main.c', '// call');
      assert.equal((await session.stepIn()).line, project.lineOf('score.c', 'int extra'));
      const inner = await session.stepIn();
      assert.deepEqual(
        [inner.name, inner.line],
        ['unchanged', project.lineOf('score.c', '// moved')],
      );
      assert.deepEqual(
        (await session.stack()).map(({ name }) => name),
        ['unchanged', 'score', 'main'],
      );
      await session.stepOut();
      await session.setBreakpoints(path, project.lineOf('score.c', '// count'));
      await session.continue();
      assert.deepEqual(await session.locals(), { base: '10', runs: '2', extra: '14', total: '11' });

      await project.edit('score.c', ['unchanged(7)', 'unchanged(8)']);
      await apply();
      assert.equal((await session.frame(0)).name, 'score (old code)');
      assert.equal(await session.evaluate('extra'), '14');
      assert.equal((await session.continue()).name, 'score');
      assert.equal(await session.evaluate('extra'), '16');
    });

    it('follows a module as it comes and goes, wherever it loads', async () => {
      const { project, session, runTo, round, apply } = await start(stub);
      await runTo('main.c', '// between');
      await project.edit('room/room.c', [
        'return ++sTicks;',
        'static int fresh = 5;\n  extern int twice(int);\n  return ++sTicks + twice(++fresh);',
      ]);
      await apply();
      assert.deepEqual([await round('gTicked'), await round('gTicked')], ['113', '113']);
      assert.equal((await runTo('room/room.c', '// tick')).name, 'tick');
      assert.equal(await session.evaluate('sTicks + fresh'), '105');
      await session.request('antumbra/revertChanges');
      assert.deepEqual([await round('gTicked'), await round('gTicked')], ['113', '101']);
    });

    it('applies while the game runs, with no stop, and outlasts the debugger', async () => {
      const { project, session, apply } = await start(stub);
      await session.resume();
      await project.edit('score.c', ['return total', 'return 777']);
      await apply();
      assert.deepEqual(session.drain('stopped'), []);
      await session.request('disconnect');
      assert.equal(
        (await session.game.waitForLog(session.game.log().length + 3)).at(-1),
        '777 101',
      );
    });
  });

  it('is in the library too', async () => {
    const project = await Project.build(FILES);
    const dolphin = await startDolphin(project.elf);
    try {
      const game = await (
        await openProgram(project.elf, { cwd: project.root })
      ).connect(dolphin.address);
      await game.setBreakpoint({ file: 'main.c', line: project.lineOf('main.c', '// round') });
      const scored = async () => (
        await game.resume(),
        await game.waitForStop(),
        game.read('gScored')
      );
      assert.equal(await scored(), 11);
      await project.edit('score.c', ['return total', 'return -total']);
      assert.deepEqual(await game.applyChanges(), { functions: ['score'], notes: [] });
      assert.equal(await scored(), -11);
      await game.revertChanges();
      assert.equal(await scored(), 11);
      await game.detach();
    } finally {
      await dolphin.stop();
    }
  });

  onDolphin((stub) => {
    it('refuses what is not safe, and changes nothing', async () => {
      const { project, session, round, apply } = await start(stub);
      const header = (from: string, to: string) => ({
        'hero.h': FILES['hero.h'].replace(from, to),
      });
      const score = (from: string, to: string) => ({
        'score.c': FILES['score.c'].replace(from, to).replace('return total', 'return 5 + total'),
      });
      for (const [files, expected] of [
        [
          { ...header('health, coins', 'coins, health'), ...score('', '') },
          /layout of Hero has changed/,
        ],
        [score('static int sCalls', 'static float sCalls'), /type of sCalls has changed/],
        [
          score('int base', 'float base'),
          /score has gone or has another signature, but main\.o calls it/,
        ],
        [
          score('bonus(base)', '({ int absent(void); absent(); })'),
          /score needs absent, which was stripped/,
        ],
      ] as const) {
        await project.write({ ...FILES, ...files });
        await assert.rejects(
          apply(),
          new RegExp(`Nothing was changed\\. .*${expected.source}.*Restart`),
        );
        assert.equal(await round(), '11');
      }
      await session.setFunctionBreakpoints(
        `0x${Number(await session.evaluate('(u32)&score')).toString(16)}`,
      );
      await session.continue();
      await project.write({ ...FILES, ...score('', '') });
      await assert.rejects(apply(), /stopped on the first instruction of score/);
      await session.setFunctionBreakpoints();
      assert.equal(await round(), '11');
      await apply();
      assert.equal(await round(), '16');
    });

    it('takes a new signature along with its callers, and a new file', async () => {
      const { project, round, apply } = await start(stub);
      await project.write({
        'twice.c': 'int third(int);\nint twice(float value) { return third(2 * value); }',
        'third.c': 'int third(int value) { return value / 3; }',
      });
      await project.edit(
        'score.c',
        ['int twice(int);', 'int twice(float), unchanged(int);'],
        ['return total', 'return unchanged(30)'],
      );
      await apply();
      assert.equal(await round(), '20');
    });

    it('refuses a changed vtable and a new constructor', async () => {
      const text = `#include "os.h"
struct Base { virtual int get() { return 1; } };
struct Hero : Base { Hero() { OSYieldThread(); } int id = 0; } gHero;
int main() {
  for (;;) umbra_gdb_poll(); // round
}`;
      const { project, apply } = await start(stub, undefined, { 'main.cpp': text });
      await project.write({ 'main.cpp': text.replace('int id', 'int get() { return 2; } int id') });
      await assert.rejects(apply(), /vtable for Hero has changed/);
      await project.write({ 'main.cpp': text.replace('gHero;', 'gHero, gOther;') });
      await assert.rejects(apply(), /gOther needs a constructor/);
    });

    it('tells where inlined code stays as it was, and that a moved literal is no change', async () => {
      const files = {
        ...FILES,
        'twice.c': FILES['twice.c'].replace('2 * bonus(value) - 2', 'value * bonus(value)'),
      };
      const { project, round, apply } = await start(stub, ['-O2'], files);
      await project.edit('hero.h', ['x + 1', 'x + 5']);
      await project.edit('score.c');
      assert.match((await apply()).notes.join(), /Code from hero\.h is as it was in twice/);
      assert.equal(await round(), '15');
      await project.write(files);
      await project.edit('score.c', [
        'int score(',
        'const char *other(void) { return "a literal before"; }\nint score(',
      ]);
      assert.deepEqual((await apply()).functions, ['other']);
    });

    it('reaches small data, near and far', async () => {
      const files = {
        'main.c': `#include "os.h"
int score(int), gScored;
int main(void) {
  __asm__("lis 13, _SDA_BASE_@ha; addi 13, 13, _SDA_BASE_@l");
  for (;;) {
    gScored = score(10);
    umbra_gdb_poll(); // round
  }
}`,
        'score.c': 'int gSmall = 7;\nint score(int base) {\n  return base + gSmall;\n}\n',
      };
      const { project, session, runTo, round, apply } = await start(
        stub,
        ['-O0', '-msdata=sysv', '-G8'],
        files,
      );
      await project.edit(
        'score.c',
        ['int score', 'int gFar = 30;\nfloat gFloat = 2;\nint score'],
        ['return base', 'int *far = &gFar;\n  gFar += gFloat; // far\n  return *far + base'],
      );
      await apply();
      assert.deepEqual([await round(), await round()], ['49', '51']);
      await runTo('score.c', '// far');
      assert.equal((await session.next()).line, project.lineOf('score.c', 'return'));
    });

    it('uses the range that it is given, and refuses once that is full', async () => {
      const { project, session, runTo, apply } = await start(stub, undefined, FILES, {
        patchRoom: '0x81000000-0x81000100',
      });
      await project.edit('score.c', ['return total', 'return 1 + total']);
      await apply();
      assert.equal((await runTo('score.c', '// count')).pc >>> 8, 0x810000);
      await project.edit('score.c', ['1 + total', '2 + total']);
      await assert.rejects(apply(), /no safe room for \d+ bytes.*"patchRoom"/);
      assert.equal((await session.frame(0)).name, 'score');
    });

    it('reserves room as a disc boots, which a game that clears its whole arena leaves alone', async () => {
      const project = await Project.build({
        'main.c': `int score(int), gScored;
int main(void) {
  for (;;) {
    int *end = *(int **)0x80000034;
    for (int *at = end - 0x1000; at < end; at++) *at = -1;
    gScored = score(10);
    asm volatile("nop"); // round
  }
}`,
        'score.c': 'int score(int base) { return base; }',
      });
      const objects = ['main.c', 'score.c'].map(project.objectOf);
      const [start, runtime] = await Promise.all(
        ['crt0.S', 'runtime.c'].map((file) => buildObject(`runtime/${file}`)),
      );
      const script = programPath('runtime/link.ld');
      await runTool('gcc', [
        ...LINK_BARE,
        '-T',
        script,
        start,
        ...objects,
        runtime,
        '-o',
        project.elf,
      ]);
      const boot = project.path('game.iso');
      await writeDisc(project.elf, 'GANE01', boot);

      const [without, reserving] = [
        await stub.attach({ elf: project.elf, boot }, { config: { cwd: project.root } }),
        await stub.attach(
          { elf: project.elf, boot },
          { config: { cwd: project.root, patchRoom: 0x1000 } },
        ),
      ];
      const round = (session) =>
        session.runTo(project.path('main.c'), project.lineOf('main.c', '// round'));
      await Promise.all([round(without), round(reserving)]);
      await project.edit('score.c', ['return base', 'return 5 * base']);
      await assert.rejects(without.request('antumbra/applyChanges'), /no safe room.*patchRoom/);
      await reserving.request('antumbra/applyChanges');
      await round(reserving);
      assert.equal(await reserving.evaluate('gScored'), '50');
    });

    it('replaces a function while a guard is in it', async () => {
      const { project, session, apply } = await start(stub, undefined, {
        'main.c':
          'int score(int), gScored;\nint main(void) {\n  for (;;)\n    gScored = score(10); // round\n}',
        'score.c': 'int score(int base) {\n  return base; // result\n}',
      });
      const [{ instructionReference }] = await session.setBreakpoints(project.path('score.c'), {
        line: 2,
        condition: 'gScored == 50',
      });
      const code = async () =>
        (await session.request('readMemory', { memoryReference: instructionReference, count: 4 }))
          .data;
      const original = await code();
      await session.resume();
      while ((await code()) === original);
      await project.edit('score.c', ['return base', 'return 5 * base']);
      await apply();
      assert.equal((await session.stopped()).name, 'score');
      assert.equal(await code(), original);
    });

    it('does not say that nothing was changed when the link drops as it writes', async () => {
      const project = await Project.build(FILES);
      const config = { cwd: project.root, patchRoom: '0x817f0000-0x817f8000' };
      const session = await stub.attach(project, { config, overLink: true });
      await project.edit('score.c', ['return total', 'return 1 + total']);
      session.link.failAt(/^\$M817f/);
      await assert.rejects(
        session.request('antumbra/applyChanges'),
        /^Error: The change was cut short/,
      );
      await session.game.switchOff();
    });

    it('notices that a reset has taken its changes', async () => {
      const { project, session, apply } = await start(stub);
      const word = await session.evaluate('*(u32 *)score');
      await project.edit('score.c', ['return total', 'return 1 + total']);
      await apply();
      await session.run(`*(u32 *)score = ${word}`);
      await session.next();
      await session.outputMatching(/no longer in the game/);
      assert.equal((await apply()).isNew, true);
    });
  });
});
