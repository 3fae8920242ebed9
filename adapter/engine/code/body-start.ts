import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import {
  type FunctionInfo,
  holds,
  type LineRow,
  type LinkAddress,
  type Program,
} from '../../../symbols/model';
import { pushesFrame } from '../../flow/abi';
import { viewOf } from '../game/words';
import { lineAt } from './line-at';
import { inlinedCallsAt } from './spot';

/** The first instruction after a function's prologue, where its parameters are in their homes. */
export function bodyStart(program: Program, owner: FunctionInfo): LinkAddress {
  const { entry } = owner;
  const end = owner.ranges.find((range) => holds(range, entry))?.end ?? entry;
  const first = lineAt(program, entry);
  if (!first || owner.unit.language === 'assembly') return entry;
  // Two rows at the entry mean a prologue of no instructions.
  const rowsAtEntry = program.debug.linesIn({ start: entry, end: entry + 1 });
  if (rowsAtEntry.filter(({ start }) => start === entry).length > 1) return entry;

  // It must be sure to be reached, so it lies no further than the first jump.
  const { straightEnd, framed } = scanStraightCode(program, entry, end);
  const coarse = owner.body.variables.some(({ location }) => location.coarse);
  const start = coarse
    ? afterOpeningLine(program, first, straightEnd)
    : afterPrologueRows(program, owner, first, end);
  if (start >= end) return entry;
  // Without a frame to set up, the first row is already the function's first statement.
  return framed && start <= straightEnd ? start : entry;
}

/** The prologue is the first row and any that follow it with a smaller line number. */
function afterPrologueRows(
  program: Program,
  owner: FunctionInfo,
  first: LineRow,
  end: number,
): LinkAddress {
  let last = first;
  while (last.end < end) {
    const next = lineAt(program, last.end);
    if (!next || next.line >= last.line || next.file.path !== last.file.path) break;
    if (next.end <= last.end || inlinedCallsAt(owner, last.end).length > 0) break;
    last = next;
  }
  return last.end;
}

/** CodeWarrior schedules the body into the prologue, whose rows keep the opening line. */
function afterOpeningLine(program: Program, first: LineRow, straightEnd: number): LinkAddress {
  const rows = program.debug.linesIn({ start: first.start, end: straightEnd });
  const isOpening = (row: LineRow): boolean => row.line === first.line && row.end <= straightEnd;
  const body = rows.findIndex((row) => row.line !== first.line);
  const resumed = body < 0 ? undefined : rows.slice(body).findLast(isOpening);
  const calls = resumed && scanStraightCode(program, first.end, resumed.end).calls;
  return resumed && !calls ? resumed.end : first.end;
}

function scanStraightCode(
  program: Program,
  start: LinkAddress,
  end: LinkAddress,
): { straightEnd: LinkAddress; framed: boolean; calls: boolean } {
  const bytes = program.bytesAt(start, end - start);
  // With only a separate debug file to go by, the line table has to be trusted.
  if (!bytes) return { straightEnd: end, framed: true, calls: false };
  const code = viewOf(bytes);
  const scan = { straightEnd: start, framed: false, calls: false };
  for (; scan.straightEnd + 4 <= end; scan.straightEnd += 4) {
    const word = code.getUint32(scan.straightEnd - start);
    const branch = decodeBranch(word, scan.straightEnd);
    if (branch && !branch.links) break;
    scan.calls ||= branch !== undefined;
    scan.framed ||= pushesFrame(word);
  }
  return scan;
}
