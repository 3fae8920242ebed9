import { once } from 'node:events';
import type { Build, Warn } from '../../symbols/model';
import { readRegister } from '../engine/game/cpu-state';
import { messageOf } from '../engine/game/errors';
import { hex32, wordOf } from '../engine/game/words';
import { Debugger } from '../engine/session/debugger';
import { settleBuild } from '../engine/session/identity';
import type { Stop } from '../engine/stops/stop';
import { threadLabel } from '../engine/threads/threads';
import { REGISTER_GROUPS } from '../engine/variables/registers';
import { present } from '../engine/views';
import { scopesOf } from '../engine/views/scopes';
import type { StackFrame } from '../library/api';
import { sourceOf } from '../lookup/describe-place';
import { openDump } from './open-dump';

const MAX_FRAMES = 100;

/** What `antumbra crash --json` prints. */
export interface CrashReport {
  /** For people: `Dolphin save state`. */
  readonly kind: string;
  readonly gameId?: string;
  readonly crash?: { readonly id: string; readonly description: string };
  readonly summary: string;
  readonly threads: readonly { readonly name: string; readonly stack: readonly ReportedFrame[] }[];
  /** Those that are known, in hex. */
  readonly registers: Readonly<Record<string, string>>;
  readonly notes: readonly string[];
}

interface ReportedFrame extends StackFrame {
  readonly module?: string;
  /** Only in the first thread. */
  readonly locals?: Readonly<Record<string, string>>;
}

/** A debugger that is stopped in a dump. */
export async function debugDump(build: Build, path: string, warn: Warn): Promise<Debugger> {
  const target = openDump(path, build, warn);
  const debug = new Debugger(await settleBuild(build, target), target);
  debug.on('output', (_, text) => warn(text));
  await debug.attach();
  await Promise.all([once(debug, 'stopped'), debug.start(true)]);
  return debug;
}

/** What went wrong and where, with the thread that is shown first. */
export async function reportOf(debug: Debugger, notes: readonly string[]): Promise<CrashReport> {
  const stop = debug.stop as Stop;
  const { crash, text } = stop.cause;
  const [all, shown] = await Promise.all([stop.threads(), stop.thread()]);
  const threads = [shown, ...all.filter((each) => each !== shown)].map(async (thread) => ({
    name: await threadLabel(thread).catch(messageOf),
    stack: await framesOf(stop, thread.id, thread === shown).catch(() => []),
  }));
  const registers = [...REGISTER_GROUPS.Control, ...REGISTER_GROUPS.General].map(async (name) => {
    const bytes = stop.machine.inCall ? undefined : await readRegister(stop.machine, name);
    return bytes ? [[name, hex32(wordOf(bytes))] as const] : [];
  });
  return {
    kind: debug.target.description,
    gameId: await debug.gameId(),
    crash: crash && { id: crash.id, description: crash.description },
    summary: text ?? 'The game had not crashed, as far as can be told.',
    threads: await Promise.all(threads),
    registers: Object.fromEntries((await Promise.all(registers)).flat()),
    notes,
  };
}

async function framesOf(
  stop: Stop,
  threadId: number,
  withLocals: boolean,
): Promise<ReportedFrame[]> {
  const { machine, stack } = await stop.stackOf(threadId);
  const { images, build } = machine;
  const frames = (await stack.frames(0, MAX_FRAMES)).map(async (frame) => {
    const { name, pc, lookupPc, position } = frame;
    const context = { game: machine, machine, frame };
    const rows = withLocals ? await scopesOf(context)[0]?.rows({}) : undefined;
    const locals = rows?.map(
      async (row) => [row.name, (await present(row, context, {})).text] as const,
    );
    const image = images.at(lookupPc);
    return {
      name,
      address: pc,
      source: position && sourceOf(build.sources, position),
      module: image === images.main ? undefined : image?.name,
      locals: locals && Object.fromEntries(await Promise.all(locals)),
    };
  });
  return Promise.all(frames);
}
