import type { ByteReader } from '../bytes/byte-reader';
import { lastAtOrBefore } from '../collections';
import type { AddressRange, LineRow, SourceFile } from '../model';

const ROW_SIZE = 10;
const WHOLE_LINE = 0xffff;

interface StoredRow {
  readonly address: number;
  /** 0 marks the end of the code. */
  readonly line: number;
  readonly column: number;
}

/** The rows of one unit in `.line`, at the file's own addresses. */
export class LineTable {
  private readonly rows: StoredRow[] = [];
  private readonly placed = new Map<number, readonly LineRow[]>();

  /** @param section At the start of the table; absent for a unit with none. */
  constructor(
    private readonly file: SourceFile,
    section?: ByteReader,
  ) {
    if (!section) return;
    const table = section.sub(section.u32() - 4);
    const base = table.u32();
    while (table.remaining >= ROW_SIZE) {
      this.rows.push({ line: table.u32(), column: table.u16(), address: base + table.u32() });
    }
    this.rows.sort((a, b) => a.address - b.address);
  }

  /**
   * The rows of one function. Rows outside functions cannot be trusted.
   * @param own Where it starts in its file.
   * @param placed Where it lies in the program.
   */
  rowsOf(own: number, { start, end }: AddressRange): readonly LineRow[] {
    const rows =
      this.placed.get(own) ?? this.rowsIn({ start: own, end: own + end - start }, start - own);
    this.placed.set(own, rows);
    return rows;
  }

  private rowsIn(range: AddressRange, shift: number): LineRow[] {
    const { rows, file } = this;
    let index = lastAtOrBefore(rows, range.start - 1, ({ address }) => address) + 1;
    const found: LineRow[] = [];
    for (let row = rows[index]; row && row.address < range.end; row = rows[++index]) {
      const { address, line, column } = row;
      if (line === 0) continue;
      found.push({
        start: address + shift,
        end: Math.min(rows[index + 1]?.address ?? range.end, range.end) + shift,
        file,
        line,
        ...(column !== WHOLE_LINE && column !== 0 && { column }),
        isStatement: true,
        discriminator: 0,
      });
    }
    return found;
  }
}
