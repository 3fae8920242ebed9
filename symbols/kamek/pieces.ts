// An object as Kamek takes it: one piece for each kind of section.
import type { ElfFile, ElfSection, ElfSymbol } from '../elf';
import { RelocatedFields } from '../objects/relocated-fields';

/** In Kamek's order. Each stands for every section whose name begins so. */
const PREFIXES = ['.init', '.fini', '.text', '.ctors', '.dtors', '.rodata', '.data', '.bss'];
const LAST_CODE = PREFIXES.indexOf('.text');
const BLR = 0x4e800020;

/** A field that the linker points at a symbol. */
export interface Reference {
  /** In its piece. */
  readonly offset: number;
  readonly type: number;
  readonly symbol: ElfSymbol;
  readonly addend: number;
}

/** The sections of one prefix in one object, which Kamek lays end to end, each padded to a word. */
export class Piece {
  readonly size: number;
  readonly offsets = new Map<ElfSection, number>();
  readonly references: Reference[] = [];
  private readonly bytes: Buffer;
  private readonly fields: RelocatedFields;

  /** @param order Its prefix's place in Kamek's order. */
  constructor(
    readonly object: ElfFile,
    readonly order: number,
    sections: readonly ElfSection[],
  ) {
    let size = 0;
    const contents = sections.map((section) => {
      this.offsets.set(section, size);
      for (const { offset, type, symbol: index, addend = 0 } of object.relocations(section)) {
        const symbol = object.symbols[index];
        if (symbol) this.references.push({ offset: size + offset, type, symbol, addend });
      }
      const padded = 4 * Math.ceil(section.size / 4);
      size += padded;
      return Buffer.concat([object.data(section)], this.isBss ? 0 : padded);
    });
    this.size = size;
    this.bytes = Buffer.concat(contents);
    this.fields = new RelocatedFields(this.references);
  }

  get isCode(): boolean {
    return this.order <= LAST_CODE;
  }

  get isBss(): boolean {
    return this.order === PREFIXES.length - 1;
  }

  liesAt(linked: Buffer, start: number): boolean {
    if (this.isBss) return start >= linked.length;
    if (start < 0 || start + this.size > linked.length) return false;
    for (let at = 0; at < this.size; at += 4) {
      const [own, found] = [this.bytes.readUInt32BE(at), linked.readUInt32BE(start + at)];
      // A hook with an exit point has a jump in place of its return.
      const isExit = own === BLR && found >>> 26 === 18;
      if ((own ^ found) & ~this.fields.maskAt(at) && !isExit) return false;
    }
    return true;
  }
}

export function piecesOf(object: ElfFile): Piece[] {
  return PREFIXES.flatMap((prefix, order) => {
    const sections = object.sections.filter(
      ({ name, size }) => name.startsWith(prefix) && size > 0,
    );
    return sections.length > 0 ? new Piece(object, order, sections) : [];
  });
}
