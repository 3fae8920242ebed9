// Stops any program at seeded places, and sets what we show there beside what gdb shows.
import { dirname } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { openBuild } from '../../symbols/build/open-build';
import { startDolphin } from '../support/dolphin';
import { type Gdb, type GdbFrame, openGdb } from '../support/gdb';
import { Random } from '../support/random';
import { type Session, startAdapter } from '../support/session';
import { compareLocals, type Difference, placeOf, placeText, type Tally } from './compare';
import { GDB_IS_WRONG } from './gdb-is-wrong';
import { isInPrologue, type RecordedStop } from './record';
import { shareStub } from './shared-stub';

/** Most lines never run. With many more than this, the start-up code would use up every stop. */
const BREAKPOINTS_PER_STOP = 2;
const STEPS_AFTER_A_HIT = 2;
/** A program that meets none of the breakpoints left for this long has settled into its loop. */
const SETTLED_MS = 5000;
const MAX_FRAMES = 12;

export interface Survey extends Tally {
  stops: number;
  frames: number;
  /** The first of each kind, by its subject. */
  different: Map<string, string>;
  /** We say that a value is not known, and gdb shows one. */
  withheld: Map<string, string>;
  /** The other way round, which gdb cannot check. */
  unchecked: Map<string, string>;
}

export async function survey(elf: string, seed: number, stops: number): Promise<Survey> {
  const lists = { different: new Map(), withheld: new Map(), unchecked: new Map() };
  const result = { stops: 0, frames: 0, values: 0, ...lists };
  const random = new Random(seed);
  const places = await seededPlaces(elf, random, stops * BREAKPOINTS_PER_STOP);
  // This core keeps every register, and steps exactly.
  const settings = { 'Dolphin.Interface.UsePanicHandlers': 'False' };
  const dolphin = await startDolphin(elf, { core: 'cached', unthrottled: true, settings });
  const stub = await shareStub(dolphin.address);
  const [session, gdb] = [startAdapter(), openGdb(elf)];
  try {
    const config = { program: elf, cwd: dirname(elf), target: stub.adapterAddress };
    await session.begin('attach', { ...config, stopOnEntry: true });
    await session.stopped();
    for (const setting of ['print entry-values no', 'charset ASCII', 'print static-members off']) {
      await gdb.console(`set ${setting}`);
    }
    await stub.lendToGdb(() => gdb.run(`-target-select remote ${stub.gdbAddress}`));
    for (let isSettled = false; result.stops < stops && !isSettled;) {
      const stop = await runToAnyOf(session, places);
      isSettled = !places.delete(stop.pc);
      for (let steps = 0; ; steps++) {
        await compare(session, await stub.lendToGdb(() => lookWith(gdb)), result);
        if (isSettled || steps === STEPS_AFTER_A_HIT) break;
        for (let count = random.below(6); count >= 0; count--) await session.stepInstruction();
      }
    }
  } finally {
    await Promise.all([gdb.close(), session.close()]);
    await stub.close();
    await dolphin.stop();
  }
  return result;
}

/** A function first and then one of its instructions, so that long ones do not take over. */
async function seededPlaces(elf: string, random: Random, count: number): Promise<Set<number>> {
  const { main } = await openBuild({ program: elf, cwd: dirname(elf), warn: () => undefined });
  const functions = main.symbols.all.filter(
    ({ kind, size, address }) => kind === 'function' && size >= 4 && main.debug.functionAt(address),
  );
  if (functions.length === 0) throw new Error(`${elf} has no debug info to compare.`);
  const chosen = Array.from({ length: count }, () => random.pick(functions));
  return new Set(chosen.map(({ address, size }) => address + 4 * random.below(size >> 2)));
}

async function runToAnyOf(session: Session, places: Set<number>) {
  const breakpoints = [...places].map((address) => ({ instructionReference: `${address}` }));
  await session.request('setInstructionBreakpoints', { breakpoints });
  const hit = new AbortController();
  delay(SETTLED_MS, undefined, hit)
    .then(() => session.request('pause', { threadId: session.threadId }))
    .catch(() => undefined);
  return session.continue().finally(() => hit.abort());
}

async function lookWith(gdb: Gdb): Promise<RecordedStop> {
  await gdb.continue();
  const frames = [];
  for (const [depth, frame] of (await gdb.stack(MAX_FRAMES)).entries()) {
    if (frame.name === '??') break;
    frames.push({ ...frame, locals: frame.line ? await allLocals(gdb, depth) : {} });
    if (!canUnwind(frame)) break;
  }
  return { move: 'start', frames, inPrologue: await isInPrologue(gdb) };
}

/** In hand-written assembly, gdb guesses at the caller, often from a stale LR. */
function canUnwind({ name, line }: GdbFrame): boolean {
  return line !== undefined || !/^(_cpu_context_|__do_global_|\w+_exceptionhandler)/.test(name);
}

/** gdb's list for editors leaves out the variables that the compiler made constants. */
async function allLocals(gdb: Gdb, depth: number): Promise<Record<string, string>> {
  const list = (kind: string) => gdb.console(`frame apply level ${depth} -q info ${kind}`);
  const rows = `${await list('locals')}\n${await list('args')}`;
  const printed = [...rows.matchAll(/^(\w+) = (.*)$/gm)].map(([, name, value]) => [name, value]);
  return { ...Object.fromEntries(printed.reverse()), ...(await gdb.locals(depth)) };
}

/**
 * gdb hides the inlined calls that resume at PC, which we show unless a step has led there. It also
 * gives a tail call one frame, whatever is inlined there, and gives up on some tail calls.
 */
function framesThatGdbHas(ours: Dap.StackFrame[], { frames }: RecordedStop): Dap.StackFrame[] {
  const pcOf = (frame: Dap.StackFrame) => Number(frame.instructionPointerReference);
  const atTop = (pcs: number[]) => [...pcs, NaN].findIndex((pc) => pc !== pcOf(ours[0]));
  const theirs = frames.map(({ pc }) => pc);
  const hidden = atTop(theirs) && Math.max(atTop(ours.map(pcOf)) - atTop(theirs), 0);
  const isTailCall = (frame: Dap.StackFrame) => frame.presentationHint === 'subtle' && frame.line;
  return ours.slice(hidden).filter((frame, index, all) => {
    if (!isTailCall(frame)) return true;
    return theirs.includes(pcOf(frame)) && pcOf(all[index - 1]) !== pcOf(frame);
  });
}

function listFor({ kind, gdb, ours }: Difference, result: Survey): Map<string, string> | undefined {
  if (kind !== 'value') return result.different;
  if (gdb === '<optimized out>') return ours === '(missing)' ? undefined : result.unchecked;
  return /^<(opti|unav)/.test(ours) ? result.withheld : result.different;
}

async function compare(session: Session, stop: RecordedStop, result: Survey): Promise<void> {
  const stack = framesThatGdbHas(await session.stack(), stop);
  const here = placeOf(stack[0]);
  const note = (difference: Difference) => {
    if (Object.values(GDB_IS_WRONG).some((explains) => explains(difference, stop))) return;
    const { kind, subject = `${kind} at ${here}`, depth, gdb, ours } = difference;
    const list = listFor(difference, result);
    const shown = (text: string) => text.slice(0, 200);
    if (!list || list.has(subject)) return;
    list.set(subject, `frame ${depth} at ${here}: gdb ${shown(gdb)}, ours ${shown(ours)}`);
  };
  result.stops++;
  for (const [depth, { name, file, line, pc, locals }] of stop.frames.entries()) {
    // Without a line, each has its own way to name the code.
    const frame = stack[depth];
    // gdb goes on past the function that a thread began in.
    if (!frame && depth > 0 && line === undefined) return;
    const hasLine = line !== undefined || !!frame?.line;
    const gdb = hasLine ? placeText(name, file, line, pc) : `${pc}`;
    const ours = !frame
      ? '(no frame)'
      : hasLine
        ? placeOf(frame)
        : `${Number(frame.instructionPointerReference)}`;
    if (gdb !== ours) return note({ kind: depth === 0 ? 'place' : 'stack', depth, gdb, ours });
    result.frames++;
    // What gdb shows there is whatever an earlier call left, so it is no oracle.
    if (line === undefined || (depth === 0 && stop.inPrologue)) continue;
    for await (const each of compareLocals(session, frame, locals, result))
      note({ ...each, depth });
  }
}
