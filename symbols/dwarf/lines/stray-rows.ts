// umbra's converter lays the rows of an object's header functions over its first code section,
// under the source file's name, and they may reach on into the next object.
import { groupBy } from '../../collections';
import { firstWhere } from '../lookup';
import { Sequence } from './sequence';

/** Where a function lies in its source file, going by its first and last rows. */
interface Body {
  readonly rows: Sequence;
  readonly file: number;
  readonly first: number;
  readonly last: number;
}

/**
 * Drops the rows that cannot be a function's own: CodeWarrior gives it only lines of its own text,
 * for inlined calls too. The converter keeps the true row where two share an address, so the code
 * of a dropped row goes back to its true line. A stray that fits the function's text goes unseen.
 * @param functions One sequence for each.
 */
export function withoutStrayRows(functions: readonly Sequence[]): Sequence[] {
  const bodies = functions.filter(({ lines }) => lines.length > 0).map(bodyOf);
  return [...groupBy(bodies, ({ file }) => file).values()].flatMap((inFile) => {
    const firsts = inFile.sort((a, b) => a.first - b.first).map(({ first }) => first);
    return inFile.map((body, index) => {
      // A function without a frame may start after its first line, but not before its neighbour.
      const above = Math.min(inFile[index - 1]?.last ?? 0, body.first - 1);
      const below = firsts[firstWhere(firsts, (first) => first > body.last)] ?? Infinity;
      return rowsBetween(body, above, below);
    });
  });
}

function bodyOf(rows: Sequence): Body {
  const { files, lines } = rows;
  const byFile = [...groupBy(files.keys(), (index) => files[index]).values()];
  const own = byFile.reduce((most, each) => (each.length >= most.length ? each : most));
  const [start = 0, end = 0] = [own[0], own.at(-1)];
  const first = lines[start] ?? 0;
  return { rows, file: files[start] ?? 0, first, last: Math.max(first, lines[end] ?? 0) };
}

function rowsBetween({ rows, file }: Body, above: number, below: number): Sequence {
  const kept = new Sequence();
  kept.end = rows.end;
  rows.lines.forEach((line, index) => {
    const cell = (column: readonly number[]): number => column[index] as number;
    if (cell(rows.files) !== file || line <= above || line >= below) return;
    kept.add(cell(rows.addresses), file, line, cell(rows.columns), cell(rows.marks));
  });
  return kept;
}
