// The work that is timed, the same for either debugger.
import assert from 'node:assert/strict';
import { type DolphinOptions, startDolphin } from '../../../test/support/dolphin';
import type { Session } from '../../../test/support/session';
import { median, medianMs } from '../case';
import { peakMemoryMb } from '../peak-memory';
import { antumbra, type Debugger } from './debuggers';
import { smallProgram } from './programs';
import { startLink } from '../../../test/support/link';

export interface Place {
  elf: string;
  file: string;
  marker: string;
  /** Breakpoints that stay set, along with the crash filters that an editor turns on. */
  others?: { file: string; lines: number[] };
}

export interface Attached {
  session: Session;
  /** From starting the adapter to the stop. Dolphin is already listening. */
  attachMs: number;
}

const ATTACH_LIMIT_MS = 20_000;

/** Starts the debugger with a breakpoint at `place`, and does `work` when that is hit. */
export async function atBreakpoint<T>(
  tool: Debugger,
  address: string,
  place: Place,
  work: (attached: Attached) => Promise<T> | T,
): Promise<T> {
  const start = performance.now();
  const session = tool.start();
  const giveUp = setTimeout(() => void session.adapter.kill(), ATTACH_LIMIT_MS);
  try {
    await session.begin('attach', tool.attachArguments(place.elf, address), () =>
      session.setBreakpoints(place.file, place.marker),
    );
    const stop = await session.event('stopped', ({ reason }) => reason === 'breakpoint');
    clearTimeout(giveUp);
    const attachMs = performance.now() - start;
    session.drain('stopped');
    session.threadId = stop.threadId;
    await session.setBreakpoints(place.file);
    if (place.others) {
      const set = await session.setBreakpoints(place.others.file, ...place.others.lines);
      assert.ok(set.every(({ verified }) => verified));
      const filters = session.capabilities.exceptionBreakpointFilters?.filter(
        (each) => each.default,
      );
      if (filters)
        await session.request('setExceptionBreakpoints', {
          filters: filters.map(({ filter }) => filter),
        });
    }
    return await work({ session, attachMs });
  } finally {
    clearTimeout(giveUp);
    await session.close();
  }
}

/** The same, on a Dolphin of its own. */
export async function onDolphinAt<T>(
  tool: Debugger,
  transport: DolphinOptions['transport'],
  place: Place,
  work: (attached: Attached) => Promise<T> | T,
): Promise<T> {
  for (let retries = tool.retries ?? 0; ; retries--) {
    const dolphin = await startDolphin(place.elf, { core: tool.core, transport });
    try {
      return await atBreakpoint(tool, dolphin.address, place, work);
    } catch (error) {
      if (retries === 0) throw error;
    } finally {
      await dolphin.stop();
    }
  }
}

/** What an editor asks for at F10: step over, threads, stack, scopes and locals. */
export async function stepAndRefresh(session: Session): Promise<void> {
  const { threadId } = session;
  await session.request('next', { threadId });
  await session.stoppedEvent();
  await session.threads();
  const [top] = (await session.request('stackTrace', { threadId, levels: 20 })).stackFrames;
  assert.notDeepEqual(await session.locals(top), {});
}

export const medianStepMs = (session: Session, steps: number): Promise<number> =>
  medianMs(steps, () => stepAndRefresh(session));

const ATTACHES = 9;

/**
 * Medians over fresh attaches, for each debugger. They take turns, so that a change in the
 * machine's speed meets them all. Memory counts the adapter's child processes.
 */
export async function measureAttaches(
  tools: Debugger[],
  transport: DolphinOptions['transport'],
  place: Place,
): Promise<{ ms: number; mb: number }[]> {
  const samples = tools.map((tool) => ({ tool, ms: [] as number[], mb: [] as number[] }));
  for (let run = 0; run < ATTACHES; run++) {
    for (const { tool, ms, mb } of samples) {
      await onDolphinAt(tool, transport, place, ({ session, attachMs }) => {
        ms.push(attachMs);
        mb.push(peakMemoryMb(session.adapter.process.pid ?? 0));
      });
    }
  }
  return samples.map(({ ms, mb }) => ({ ms: median(ms), mb: median(mb) }));
}

/** A yardstick for what gdb cannot do: our own attach to a small program, in the same run. */
export async function smallAttachMs(): Promise<number> {
  return (await measureAttaches([antumbra], 'tcp', await smallProgram()))[0].ms;
}

/** Round trips in some work that starts at `place`. */
export async function roundTripsIn(
  place: Place,
  work: (session: Session) => Promise<unknown>,
  warmUp?: typeof work,
): Promise<number> {
  const dolphin = await startDolphin(place.elf);
  const link = await startLink(dolphin.address);
  return atBreakpoint(antumbra, link.address, place, async ({ session }) => {
    await warmUp?.(session);
    return link.countRoundTrips(() => work(session));
  }).finally(() => link.close().finally(dolphin.stop));
}
