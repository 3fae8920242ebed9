import { memoize } from '../../../symbols/collections';
import {
  type AddressRange,
  holds,
  type LineRow,
  type LinkAddress,
  type Program,
} from '../../../symbols/model';

/** How far to look for rows around code that belongs to no function, such as assembly. */
const REACH = 256;

const rowsIn = memoize((range: AddressRange, { debug }: Program) => settle(debug.linesIn(range)));

/** The line that gdb gives for an address, with the range over which it gives that row. */
export function lineAt(program: Program, address: LinkAddress): LineRow | undefined {
  const isAround = (range: AddressRange): boolean => holds(range, address);
  const range = program.debug.functionAt(address)?.ranges.find(isAround) ?? {
    start: Math.max(address - REACH, 0),
    end: address + REACH,
  };
  return rowsIn(range, program).find(isAround);
}

/** Leaves one row for each address: of several, the last statement, else the last. */
function settle(rows: readonly LineRow[]): LineRow[] {
  const settled: LineRow[] = [];
  const recorded = recordedRows(rows);
  for (const row of rows) {
    const last = settled.at(-1);
    const sharesAddress = last?.start === row.start;
    const yields = sharesAddress && last.isStatement && !row.isStatement;
    if (recorded.has(row) && !yields) {
      if (sharesAddress) settled.pop();
      settled.push(row);
    } else if (last?.end === row.start) {
      settled[settled.length - 1] = { ...last, end: row.end };
    }
  }
  return settled;
}

/** The rows that gdb keeps as it reads a table. The code of the others joins the row before. */
function recordedRows(rows: readonly LineRow[]): Set<LineRow> {
  const recorded = new Set<LineRow>();
  let last: LineRow | undefined;
  let previous: LineRow | undefined;
  let statementAt: number | undefined;
  let lineHasBlocks = false;
  for (const row of rows) {
    if (previous && previous.end !== row.start) last = undefined;
    lineHasBlocks = row.discriminator !== 0 || (lineHasBlocks && row.line === previous?.line);
    const sameFile = row.file.path === last?.file.path;
    const hidesStatement = !sameFile && !row.isStatement && statementAt === row.start;
    if (row.line !== 0 && !hidesStatement) {
      if (!sameFile || row.line !== last?.line || !lineHasBlocks) recorded.add(row);
      last = row;
    }
    if (row.isStatement) statementAt = row.start;
    previous = row;
  }
  return recorded;
}
