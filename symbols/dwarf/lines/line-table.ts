import type { AddressRange, LineRow, SourceFile } from '../../model';
import { baseNameOf } from '../../sources/build-path';
import { At } from '../constants';
import type { RawUnit } from '../entries/raw-unit';
import { firstWhere, getOrAdd } from '../lookup';
import { RangeMap } from '../range-map';
import { readLineHeader, type LineHeader } from './line-header';
import { runLineProgram } from './line-program';
import type { Sequence } from './sequence';
import type { SourceFiles } from './source-files';

/** One unit's files and rows. The header and the rows are each decoded when first needed. */
export class LineTable {
  private readonly header: () => LineHeader | undefined;
  readonly sequences: () => readonly Sequence[];
  private byAddress: RangeMap<Sequence> | undefined;
  private numbersByName: Map<string, number[]> | undefined;
  private readonly files = new Map<number, SourceFile | undefined>();
  private readonly rows = new Map<Sequence, Map<number, LineRow | undefined>>();

  /** @param repair Corrects the sequences of a producer that gets them wrong. */
  constructor(
    private readonly unit: RawUnit,
    private readonly sources: SourceFiles,
    repair: (sequences: Sequence[]) => Sequence[],
  ) {
    this.header = unit.lazy(undefined, () => {
      const offset = unit.root.sectionOffset(At.stmtList);
      return offset === undefined ? undefined : readLineHeader(unit, offset);
    });
    this.sequences = unit.lazy([], () => {
      const header = this.header();
      return header ? repair(runLineProgram(unit, header)) : [];
    });
  }

  file(number: number): SourceFile | undefined {
    return getOrAdd(this.files, number, () => {
      const listed = this.header()?.files[number];
      const folder = this.unit.guard('', () => this.unit.root.string(At.compDir) ?? '');
      return listed && this.sources.get(folder, listed.directory, listed.name);
    });
  }

  /** The listed files of that name, with code or without. */
  filesNamed(baseName: string): SourceFile[] {
    return this.numbersOf(baseName).flatMap((number) => this.file(number) ?? []);
  }

  /** Sequence by sequence, in table order. */
  rowsOf(file: SourceFile): LineRow[] {
    const numbers = this.numbersOf(baseNameOf(file.path).toLowerCase()).filter(
      (n) => this.file(n) === file,
    );
    const found: LineRow[] = [];
    for (const sequence of numbers.length > 0 ? this.sequences() : []) {
      sequence.files.forEach((number, index) => {
        const row = numbers.includes(number) && this.row(sequence, index);
        if (row) found.push(row);
      });
    }
    return found;
  }

  rowsIn(range: AddressRange): LineRow[] {
    this.byAddress ??= new RangeMap(
      this.sequences().map((value) => ({ start: value.start, end: value.end, value })),
    );
    const found: LineRow[] = [];
    for (const { value: sequence } of this.byAddress.overlapping(range)) {
      const { addresses } = sequence;
      let index = Math.max(0, firstWhere(addresses, (address) => address >= range.start) - 1);
      for (; (addresses[index] ?? Infinity) < range.end; index++) {
        const row = this.row(sequence, index);
        if (row && (row.end > range.start || row.start >= range.start)) found.push(row);
      }
    }
    return found;
  }

  private numbersOf(baseName: string): readonly number[] {
    if (!this.numbersByName) {
      const numbers = (this.numbersByName = new Map<string, number[]>());
      this.header()?.files.forEach((file, number) => {
        if (file) getOrAdd(numbers, baseNameOf(file.name).toLowerCase(), () => []).push(number);
      });
    }
    return this.numbersByName.get(baseName) ?? [];
  }

  private row(sequence: Sequence, index: number): LineRow | undefined {
    const rows = getOrAdd(this.rows, sequence, () => new Map<number, LineRow | undefined>());
    return getOrAdd(rows, index, () => this.createRow(sequence, index));
  }

  private createRow(sequence: Sequence, index: number): LineRow | undefined {
    const cell = (column: readonly number[]): number => column[index] as number;
    const start = cell(sequence.addresses);
    const [line, column, marks] = [
      cell(sequence.lines),
      cell(sequence.columns),
      cell(sequence.marks),
    ];
    const file = this.file(cell(sequence.files));
    // Line 0 is code that belongs to no line, and a row at the very end belongs to no code.
    if (!file || line <= 0 || start >= sequence.end) return undefined;
    const end = sequence.addresses[index + 1] ?? sequence.end;
    const row = {
      start,
      end,
      file,
      line,
      isStatement: marks % 2 === 1,
      discriminator: Math.floor(marks / 2),
    };
    return column > 0 ? { ...row, column } : row;
  }
}
