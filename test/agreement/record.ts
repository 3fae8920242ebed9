// Takes random walks under gdb and writes down what it shows at each stop.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFolder } from '../support/cache';
import { type Gdb, type GdbFrame, type GdbStop, startGdb } from '../support/gdb';
import { Random } from '../support/random';

/** In the order that test/programs/walks/main.c calls them. */
export const PROGRAMS = ['recursion', 'switches', 'tail-calls', 'inlining', 'data', 'classes'];

export const entryOf = (program: string): string => `walk_${program.replace('-', '_')}`;

export type Move = 'stepIn' | 'next' | 'stepOut' | 'stepInstruction';

export interface RecordedStop {
  /** What led here. A walk starts at a breakpoint on its program's entry. */
  move: Move | 'start';
  /** In unoptimized code. The top frame's locals are then those at the prologue's end. */
  inPrologue: boolean;
  /** After a step out. */
  returned?: string;
  frames: (GdbFrame & { locals: Record<string, string> })[];
}

export interface Walk {
  program: string;
  round: number;
  stops: RecordedStop[];
}

export interface WalkPlan {
  optimized: boolean;
  seed: number;
  rounds: number;
  /** A walk ends after this many moves, or when its program returns. */
  moves: number;
  weights: Record<Move, number>;
}

async function recordStop(
  gdb: Gdb,
  plan: WalkPlan,
  move: RecordedStop['move'],
  last?: RecordedStop,
): Promise<RecordedStop> {
  const frames = [];
  for (const [depth, frame] of (await gdb.stack()).entries()) {
    frames.push({ ...frame, locals: await gdb.locals(depth) });
  }
  // Where gdb's values are false, the true ones are taken from a moment when it has them right.
  const inPrologue = !plan.optimized && (await isInPrologue(gdb));
  if (inPrologue) frames[0].locals = await localsAfterPrologue(gdb);
  if (last && isRestoreHelper(frames[0].name)) {
    for (let outer = 1; outer < frames.length; outer++) {
      frames.at(-outer).locals = last.frames.at(-outer).locals;
    }
  }
  return { move, frames, inPrologue };
}

/** Unoptimized, the prologue is the row of the line table that starts the function. */
export async function isInPrologue(gdb: Gdb): Promise<boolean> {
  const row = await gdb.console('info line *$pc');
  const isFirstRow = /starts at address \S+ <.*(?<!\+\d+)>\s+and ends/.test(row);
  return isFirstRow && !/Producer is .* -O[1-3sg]/.test(await gdb.console('info source'));
}

const SCRATCH = ['r0', 'r1', 'r9', 'r10', 'r11', 'r12', 'r31', 'f0', 'cr', 'lr', 'pc'];

/** Runs the prologue, and takes the game back. It only stores, and will store the same again. */
async function localsAfterPrologue(gdb: Gdb): Promise<Record<string, string>> {
  const [, end] = /ends at (\S+)/.exec(await gdb.console('info line *$pc'));
  for (const name of SCRATCH) await gdb.console(`set $saved_${name} = $${name}`);
  await gdb.runTo(`*${end}`);
  const locals = await gdb.locals();
  for (const name of SCRATCH) await gdb.console(`set $${name} = $saved_${name}`);
  return locals;
}

const isRestoreHelper = (name = ''): boolean => /^_rest[gf]pr_\d+_x$/.test(name);

/** gdb ends a line step in the helper that an -Os function returns through; we go on past it. */
async function takeMove(gdb: Gdb, move: Move, [from, caller]: GdbFrame[]): Promise<GdbStop> {
  let stop = await gdb[move]();
  if (move === 'stepInstruction' || !isRestoreHelper(stop.name)) return stop;
  // By then it has forgotten the line that it was leaving, which a recursive call returns to.
  const isSameLine = () => stop.pc === caller?.pc && stop.line === from?.line;
  while (isRestoreHelper(stop.name) || isSameLine()) {
    stop = await (move === 'stepIn' ? gdb.stepIn() : gdb.next());
  }
  return stop;
}

async function walkAll(elf: string, plan: WalkPlan): Promise<Walk[]> {
  const gdb = await startGdb(elf);
  const random = new Random(plan.seed);
  const walks = [];
  try {
    await gdb.console('set print entry-values no');
    await gdb.console('set charset ASCII');
    await gdb.console('set trust-readonly-sections on');
    for (let round = 0; round < plan.rounds; round++) {
      for (const program of PROGRAMS) {
        await gdb.runTo(entryOf(program));
        const stops = [await recordStop(gdb, plan, 'start')];
        for (let depth = 2; depth > 1 && stops.length <= plan.moves;) {
          // Stepping out of the program itself would only cut the walk short.
          const stepOut = depth > 2 ? plan.weights.stepOut : 0;
          const move = random.weighted({ ...plan.weights, stepOut });
          const { name, returnValue } = await takeMove(gdb, move, stops.at(-1)?.frames ?? []);
          // Only gdb's steps by line stop in a thunk, and from there on the two are apart.
          if (move !== 'stepInstruction' && name.includes('thunk to ')) break;
          const stop = await recordStop(gdb, plan, move, stops.at(-1));
          stops.push({ ...stop, returned: returnValue });
          depth = stop.frames.length;
        }
        walks.push({ program, round, stops });
      }
    }
  } finally {
    await gdb.close();
  }
  return walks;
}

/** gdb's side is cached, so that going over a difference again costs only our own. */
export async function recordWalks(elf: string, plan: WalkPlan): Promise<Walk[]> {
  const inputs = [readFileSync(elf), readFileSync(__filename), JSON.stringify(plan)];
  const folder = await cachedFolder('walks', inputs, async (draft) => {
    writeFileSync(join(draft, 'walks.json'), JSON.stringify(await walkAll(elf, plan)));
  });
  return JSON.parse(readFileSync(join(folder, 'walks.json'), 'utf8'));
}
