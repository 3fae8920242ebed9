import {
  holds,
  type FunctionInfo,
  type LineRow,
  type Program,
  type Scope,
  type SourceFile,
} from '../../../symbols/model';
import { lineAt } from '../code/line-at';
import { inlinedCallsAt } from '../code/spot';
import { functionSite, type Site } from './function-sites';

export interface LineSites {
  /** The line asked for, or the next with code. */
  readonly line: number;
  /** It had to move on into a function that starts after the line asked for. */
  readonly leftFunction: boolean;
  readonly sites: readonly Site[];
}

export function statementsOf(program: Program, files: readonly SourceFile[]): LineRow[] {
  return files
    .flatMap((file) => program.debug.linesOf(file))
    .filter((row) => row.isStatement && row.line > 0);
}

/** Binds a line to the start of each of its copies in one program. */
export function lineSites(
  program: Program,
  files: readonly SourceFile[],
  wanted: { line: number; column?: number },
): LineSites | undefined {
  const later = statementsOf(program, files).filter((row) => row.line >= wanted.line);
  const next = firstLine(later);
  const statements =
    next === wanted.line
      ? later
      : [...later, ...inlinedCallRows(program, later, next, wanted.line)];
  const line = firstLine(statements);
  const onLine = statements.filter((row) => row.line === line);
  if (onLine.length === 0) return undefined;

  const rows = line === wanted.line ? atColumn(onLine, wanted.column) : onLine;
  const sites = copies(program, rows).map((row) => siteOf(program, row));
  const startsLater = ({ link }: Site): boolean => {
    const owner = program.debug.functionAt(link);
    return !owner || (lineAt(program, owner.entry)?.line ?? line) > wanted.line;
  };
  return {
    line,
    leftFunction: line !== wanted.line && sites.every(startsLater),
    sites: [...new Map(sites.map((site) => [site.link, site])).values()],
  };
}

function firstLine(rows: readonly LineRow[]): number {
  return rows.reduce((best, row) => Math.min(best, row.line), Infinity);
}

/** Unoptimised, a line that only calls an inlined function has code but no row of its own. */
function inlinedCallRows(
  program: Program,
  rows: readonly LineRow[],
  next: number,
  wanted: number,
): LineRow[] {
  const calls = (scope: Scope, row: LineRow): LineRow[] => {
    const [site, range] = [scope.inlined?.callSite, scope.ranges[0]];
    const skipped = site?.file.path === row.file.path && site.line >= wanted && site.line < next;
    const own = skipped && range ? [{ ...row, ...site, ...range }] : [];
    return [...own, ...scope.children.flatMap((child) => calls(child, row))];
  };
  return rows
    .filter(({ line }) => line === next)
    .flatMap((row) => {
      const owner = program.debug.functionAt(row.start);
      return owner ? calls(frameScope(owner, row), row) : [];
    });
}

function atColumn(rows: LineRow[], column: number | undefined): LineRow[] {
  if (column === undefined) return rows;
  const nearest = Math.min(...rows.map((row) => row.column ?? 0).filter((at) => at >= column));
  return nearest === Infinity ? rows : rows.filter((row) => row.column === nearest);
}

/**
 * A line has many rows in a function, and one pass through it should stop once: at the first.
 * An optimiser also duplicates code, which shows as that same statement starting again.
 */
function copies(program: Program, rows: readonly LineRow[]): LineRow[] {
  const firsts = new Map<Scope | number, LineRow>();
  const isCold = (row: LineRow, owner = program.debug.functionAt(row.start)): number =>
    Number(!owner?.ranges.some((range) => holds(range, row.start) && holds(range, owner.entry)));
  return rows
    .toSorted((a, b) => isCold(a) - isCold(b) || a.start - b.start)
    .filter((row) => {
      const owner = program.debug.functionAt(row.start);
      const key = owner
        ? frameScope(owner, row)
        : (program.symbols.at(row.start)?.address ?? row.start);
      const first = firsts.get(key);
      if (!first) firsts.set(key, row);
      return (
        !first ||
        (owner?.unit.tracksLocations && row.column !== undefined && row.column === first.column)
      );
    });
}

/** An empty row at the start of an inlined call is the statement that makes the call. */
function frameScope(owner: FunctionInfo, row: LineRow): Scope {
  const inlines = inlinedCallsAt(owner, row.start);
  const made = inlines.findLastIndex(
    ({ inlined }) =>
      inlined?.callSite?.line === row.line && inlined.callSite.file.path === row.file.path,
  );
  return inlines[made + 1] ?? owner.body;
}

function siteOf(program: Program, row: LineRow): Site {
  const owner = program.debug.functionAt(row.start);
  if (!owner) return { link: row.start, position: row };
  const afterPrologue = functionSite(program, owner);
  const inPrologue = row.start >= owner.entry && row.start < afterPrologue.link;
  return inPrologue
    ? afterPrologue
    : { link: row.start, position: row, scope: frameScope(owner, row) };
}
