import { DROPPED } from '../../adapter/engine/values/unavailable';
import type { Session } from '../support/session';
import { compareStop, placeText } from './compare';
import { GDB_IS_WRONG } from './gdb-is-wrong';
import { entryOf, type Walk } from './record';

/**
 * Takes gdb's walk with our adapter. Adds a report for each variable or move that differs.
 * Returns the number of stops at which the JIT may have dropped a value that gdb has.
 */
export async function replayWalk(session: Session, walk: Walk, reports: Map<string, string>) {
  let stopsWithDrops = 0;
  let from = 'the last walk';
  for (const stop of walk.stops) {
    if (stop.move === 'start') {
      await session.setFunctionBreakpoints(entryOf(walk.program));
      await session.continue();
      await session.setFunctionBreakpoints();
    } else {
      await session[stop.move]();
    }
    const differences = await compareStop(session, stop);
    const [top] = stop.frames;
    const here = placeText(top?.name ?? '', top?.file, top?.line, top?.pc);
    const kept = differences.filter(({ ours }) => ours !== `<${DROPPED}>`);
    if (kept.length < differences.length) stopsWithDrops++;
    for (const difference of kept) {
      if (Object.values(GDB_IS_WRONG).some((explains) => explains(difference, stop))) continue;
      const { kind, subject, depth, gdb, ours } = difference;
      reports.set(
        subject ?? `${stop.move} ${from}`,
        kind === 'value'
          ? `value of ${subject} in frame ${depth} at ${here}: gdb ${gdb}, ours ${ours}`
          : `${kind} after ${stop.move} from ${from}\n    gdb  ${gdb}\n    ours ${ours}`,
      );
    }
    if (differences.some(({ kind }) => kind === 'place')) break;
    from = here;
  }
  return stopsWithDrops;
}
