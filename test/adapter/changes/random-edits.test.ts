// The patched demo against a fresh build of its edited source.
import assert from 'node:assert/strict';
import { GAME_LOG, runUndebugged } from '../../support/game-log';
import { demoFiles, Project } from '../../support/project';
import { Random } from '../../support/random';
import { forEachStub } from '../../support/stubs';

const SEEDS = Number(process.env.EDIT_SEEDS ?? 1);
const LINES = 6;
/** Edits take effect only from this frame on, so that both games get there in the same state. */
const FIRST_FRAME = 20;

/** A file, the line that code is put before, and a number there that the checksum depends on. */
const PLACES = [
  ['player.cpp', '  mPosition = mPosition + mVelocity;', 'mHealth'],
  ['player.cpp', '  mHealth -= damage;', 'damage'],
  ['world.cpp', '  mChecksum = mChecksum * 31', 'place'],
  ['forest/forest.cpp', '  gBites++;', 'damage'],
  ['forest/forest.cpp', '  mMood = Mood::Hunting;', 'toPrey.x'],
  ['cave/cave.cpp', '  mClimb -= 0.0625f;', 'mClimb'],
] as const;

/** What goes before the file's code, and a statement. */
function randomEdit(random: Random, value: string, id: number): [string, string] {
  const [a, b] = [1 + random.below(7), 2 + random.below(5)];
  const cases = Array.from(
    { length: 8 },
    (_, n) => `case ${n}: ${value} += gWorld.mFrame % ${n + b}; break;`,
  );
  return random.pick([
    ['', `${value} += ${a}.25f * (gWorld.mFrame % ${b});`],
    ['', `${value} += "literal ${a}"[gWorld.mFrame % 9] % ${b};`],
    ['', `switch (gWorld.mFrame % 9) { ${cases.join(' ')} }`],
    ['', `{ static int count = ${a}; ${value} += count++ % ${b}; }`],
    [`static unsigned sSum${id};`, `${value} += (sSum${id} += ${a}) % ${b};`],
    [
      `static const short TABLE${id}[] = {${a}, 3, ${b}};`,
      `${value} += TABLE${id}[gWorld.mFrame % 3];`,
    ],
    [
      `__attribute__((noinline)) static int mix${id}(int x, int y) { return x * y % ${b}; }`,
      `${value} += mix${id}(gWorld.mFrame, ${a});`,
    ],
  ]);
}

describe('random edits of the demo', () => {
  forEachStub((stub) => {
    for (const flags of [['-O0'], ['-O2'], ['-O2', '-ffunction-sections', '-fdata-sections']])
      for (let round = 0; round < SEEDS; round++) {
        // At -O2 on Dolphin, the first has a jump table at the very end of its function.
        const seed = 500 + 100 * round + 10 * flags.join().length + Number(stub.isWii);
        it(`compute what a fresh build does, at ${flags.join(' ')}, seed ${seed}`, async () => {
          const random = new Random(seed);
          const project = await Project.build(demoFiles(), flags);
          const session = await stub.attach(project, {
            config: { cwd: project.root },
            dolphin: { ...GAME_LOG, unthrottled: true },
          });
          let applied = 0;
          for (let id = 0; id < 6; id++) {
            const line = project.lineOf('main.cpp', 'umbra_gdb_poll');
            await session.runTo(project.path('main.cpp'), line);
            const [name, before, value] = PLACES[(id + seed) % PLACES.length];
            const [head, statement] = randomEdit(random, value, id);
            const old = project.files[name];
            await project.edit(
              name,
              ['#include "world.h"', `#include "world.h"\n${head}`],
              [before, `if (gWorld.mFrame >= ${FIRST_FRAME}) { ${statement} }\n${before}`],
            );
            await session.request('antumbra/applyChanges').then(
              () => applied++,
              (error: Error) => {
                // Only there does GCC find one variable by its distance from another.
                assert.ok(
                  flags.join() === '-O2' && /changed places/.test(error.message),
                  error.message,
                );
                return project.write({ [name]: old });
              },
            );
          }
          assert.ok(applied >= 3);

          await session.resume();
          const [patched, fresh] = await Promise.all([
            session.game.waitForLog(LINES),
            Project.build(project.files, flags).then(({ elf }) => runUndebugged(elf, LINES)),
          ]);
          assert.deepEqual(patched, fresh);
          assert.match(fresh.join(), /checksum/);
        });
      }
  });
});
