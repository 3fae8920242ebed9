// Seeded random walks, under gdb and then under our adapter. WALK_ROUNDS above 1 makes them longer
// and adds more builds and the Wii model; WALK_SEED takes other walks.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/paths';
import { forEachStub, onDolphin, type Stub } from '../support/stubs';
import { buildProgram, type BuiltProgram, type CompileOptions } from '../support/toolchain';
import { GDB_IS_WRONG } from './gdb-is-wrong';
import { PROGRAMS, recordWalks, type Walk } from './record';
import { replayWalk } from './replay';

const ROUNDS = Number(process.env.WALK_ROUNDS ?? 1);
const SEED = Number(process.env.WALK_SEED ?? 1);
const LONG = ROUNDS > 1;

/** A variable that the JIT may have dropped is excused, at no more than one stop in so many. */
const RUNS_PER_DROP = 25;

const SOURCES = ['main', ...PROGRAMS].map((name) =>
  name === 'classes' ? `walks/${name}.cpp` : `walks/${name}.c`,
);

const WEIGHTS = {
  line: { stepIn: 12, next: 5, stepOut: 2, stepInstruction: 1 },
  instruction: { stepIn: 0, next: 0, stepOut: 0, stepInstruction: 1 },
};

type Variant = [keyof typeof WEIGHTS, CompileOptions['optimize'], CompileOptions['dwarf']];

const VARIANTS: Variant[] = [
  ['line', 0, 2],
  ['line', 0, 4],
  ['line', 0, 5],
  ['line', 2, 2],
  ['line', 2, 4],
  ['line', 2, 5],
  ['instruction', 2, 5],
  ['line', 's', 5],
];
if (LONG) {
  VARIANTS.push(['line', 3, 3], ['line', 1, 4], ['instruction', 0, 4], ['instruction', 's', 4]);
}

async function record([by, optimize, dwarf]: Variant, index: number) {
  const program = await buildProgram(SOURCES, { optimize, dwarf });
  const plan = { seed: SEED * 100 + index, rounds: ROUNDS, moves: LONG ? 400 : 40 };
  return {
    program,
    walks: await recordWalks(program.elf, {
      ...plan,
      optimized: optimize !== 0,
      weights: WEIGHTS[by],
    }),
  };
}

async function replay(stub: Stub, program: BuiltProgram, walks: Walk[]): Promise<string[]> {
  const session = await stub.attach(program);
  const reports = new Map<string, string>();
  let stopsWithDrops = 0;
  for (const walk of walks) stopsWithDrops += await replayWalk(session, walk, reports);
  const moves = walks.flatMap(({ stops }) => stops);
  const runs = moves.filter(({ move }) => move !== 'stepInstruction').length;
  assert.ok(stopsWithDrops <= runs / RUNS_PER_DROP, `${stopsWithDrops} stops lack a register`);
  return [...reports.values()];
}

describe('agreement with gdb', function () {
  this.timeout(120_000 * ROUNDS);

  (LONG ? forEachStub : onDolphin)((stub) => {
    for (const [index, variant] of VARIANTS.entries()) {
      it(`holds by ${variant[0]} at -O${variant[1]} with DWARF ${variant[2]}`, async () => {
        const { program, walks } = await record(variant, index);
        assert.ok(walks.every(({ stops }) => stops.length > 1));
        const reports = await replay(stub, program, walks);
        if (reports.length > 0) assert.fail([`In ${program.elf}:`, ...reports].join('\n  '));
      });
    }

    it('would notice another value, caller or line', async () => {
      const { program, walks } = await record(['line', 0, 2], 0);
      const [first, second, third] = walks[0].stops;
      first.frames[0].locals.round = '77';
      second.frames[1].name = 'elsewhere';
      third.frames[0].line = 1;
      const reports = await replay(stub, program, walks.slice(0, 1));
      assert.deepEqual(
        reports.map((report) => report.split(' ')[0]),
        ['value', 'stack', 'place'],
      );
    });
  });

  it('documents each case where gdb is wrong', () => {
    const page = readFileSync(join(ROOT, 'docs', 'gdb-differences.md'), 'utf8');
    for (const title of Object.keys(GDB_IS_WRONG)) assert.ok(page.includes(`## ${title}\n`), title);
  });
});
