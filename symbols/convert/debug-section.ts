import { ByteWriter } from '../bytes/byte-writer';
import type { LinkAddress } from '../model';

/** A word whose final value depends on where something else is put. */
export interface Fixup {
  readonly offset: number;
  /** The debug section that `value` is an offset in. Absent where it is a link address. */
  readonly target: DebugSection | undefined;
  readonly value: number;
}

/** New contents for a debug section. They go after whatever the input already has there. */
export class DebugSection extends ByteWriter {
  readonly fixups: Fixup[] = [];

  constructor(readonly name: string) {
    super();
  }

  address(value: LinkAddress): this {
    this.fixups.push({ offset: this.zeros(4), target: undefined, value });
    return this;
  }

  offsetIn(target: DebugSection, value: number): this {
    this.fixups.push({ offset: this.zeros(4), target, value });
    return this;
  }
}
