// Seeded random walks, under gdb and then under our adapter. WALK_ROUNDS makes them longer, and
// WALK_SEED takes others.
import assert from 'node:assert/strict';
import { onDolphin } from '../support/stubs';
import { buildProgram } from '../support/toolchain';
import { PROGRAMS, recordWalks, type WalkPlan } from './record';
import { replayWalk } from './replay';

const ROUNDS = Number(process.env.WALK_ROUNDS ?? 1);
const SEED = Number(process.env.WALK_SEED ?? 1);

const SOURCES = ['main', ...PROGRAMS].map((name) =>
  name === 'classes' ? `walks/${name}.cpp` : `walks/${name}.c`,
);

const BY_LINE = { stepIn: 12, next: 5, stepOut: 2, stepInstruction: 1 };
const BY_INSTRUCTION = { stepIn: 0, next: 0, stepOut: 0, stepInstruction: 1 };

const WALKS = [
  { optimize: 0, dwarf: 2, weights: BY_LINE },
  { optimize: 0, dwarf: 4, weights: BY_LINE },
  { optimize: 0, dwarf: 5, weights: BY_LINE },
  { optimize: 2, dwarf: 2, weights: BY_LINE },
  { optimize: 2, dwarf: 4, weights: BY_LINE },
  { optimize: 2, dwarf: 5, weights: BY_LINE },
  { optimize: 2, dwarf: 5, weights: BY_INSTRUCTION },
] as const;

describe('agreement with gdb', function () {
  this.timeout(120_000 * ROUNDS);

  onDolphin((stub) => {
    for (const [index, { optimize, dwarf, weights }] of WALKS.entries()) {
      const by = weights === BY_LINE ? 'line' : 'instruction';
      it(`holds by ${by} at -O${optimize} with DWARF ${dwarf}`, async () => {
        const program = await buildProgram(SOURCES, { optimize, dwarf });
        const moves = ROUNDS > 1 ? 400 : 40;
        const plan: WalkPlan = { seed: SEED * 100 + index, rounds: ROUNDS, moves, weights };
        const walks = await recordWalks(program.elf, plan);
        assert.ok(walks.every(({ stops }) => stops.length > 1));

        const session = await stub.attach(program);
        const reports = new Map<string, string>();
        for (const walk of walks) await replayWalk(session, walk, reports);
        if (reports.size > 0) assert.fail([`In ${program.elf}:`, ...reports.values()].join('\n  '));
      });
    }
  });
});
