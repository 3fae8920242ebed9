import type { AddressRange, LinkAddress } from '../../model';
import { firstWhere } from '../lookup';

/** The rows of one stretch of code. They are kept as columns: most never become objects. */
export class Sequence {
  addresses: LinkAddress[] = [];
  files: number[] = [];
  lines: number[] = [];
  columns: number[] = [];
  /** Twice the discriminator, plus one for a statement. */
  marks: number[] = [];
  end: LinkAddress = 0;

  get start(): LinkAddress {
    return this.addresses[0] ?? this.end;
  }

  add(address: LinkAddress, file: number, line: number, column: number, marks: number): void {
    this.addresses.push(address);
    this.files.push(file);
    this.lines.push(line);
    this.columns.push(column);
    this.marks.push(marks);
  }

  /** The rows that start in a range, as a sequence that ends with it. */
  within({ start, end }: AddressRange): Sequence {
    const from = firstWhere(this.addresses, (address) => address >= start);
    const to = firstWhere(this.addresses, (address) => address >= end);
    const part = new Sequence();
    for (const column of ['addresses', 'files', 'lines', 'columns', 'marks'] as const) {
      part[column] = this[column].slice(from, to);
    }
    part.end = end;
    return part;
  }
}
