import { Attribute, Form } from '../../symbols/dwarf1/constants';
import { RelocationType } from '../../symbols/elf';
import { ElfWriter } from './elf-writer';

/** A word that the linker fills in. */
export interface Relocated {
  symbol: number;
  addend?: number;
}

/** A block is a list of bytes and relocated words. A reference is an entry's offset. */
export type Value = number | string | Relocated | (number | Relocated)[];
export type EntrySpec = [
  tag: number,
  attributes: [code: number, value: Value | undefined][],
  children?: EntrySpec[],
];

export const [LINE, DEBUG] = [1, 2];

export const wordBytes = (word: number): number[] =>
  [24, 16, 8, 0].map((shift) => (word >> shift) & 0xff);

/** Writes `.debug` as CodeWarrior does, with a relocation for every reference. */
export class Dwarf1Writer {
  elf = new ElfWriter();
  readonly lineSymbol: number;
  private readonly debugSymbol: number;
  /** The relocations of the entries being written, which must be stored in order. */
  private pending: { offset: number; target: Relocated }[] = [];

  /** @param fragments Gives each top-level entry a symbol, as later compilers do. */
  constructor(private readonly fragments: boolean) {
    [this.lineSymbol, this.debugSymbol] = ['.line', '.debug'].map((name) =>
      this.sectionSymbol(this.elf.section(name)),
    );
  }

  get offset(): number {
    return this.elf.bytes(DEBUG).length;
  }

  sectionSymbol(section: number): number {
    return this.elf.symbol({ name: '', section, type: 'section', binding: 'local' });
  }

  reference(offset: number): Relocated {
    return { symbol: this.debugSymbol, addend: offset };
  }

  /** Gives the entry's offset. */
  entry(spec: EntrySpec, fragmentName?: string): number {
    const value = this.offset;
    this.write(spec);
    for (const { offset, target } of this.pending.splice(0)) {
      this.elf.relocate(DEBUG, offset, RelocationType.uaddr32, target.symbol, target.addend);
    }
    if (this.fragments) {
      const name = `.dwarf.${spec[0].toString(16).padStart(4, '0')}.${fragmentName ?? `.${value}`}`;
      const binding = fragmentName ? 'weak' : 'local';
      this.elf.symbol({ name, section: DEBUG, value, size: this.offset - value, binding });
    }
    return value;
  }

  /** Writes a unit's header, and gives the number that `endUnit` takes. */
  beginUnit(spec: EntrySpec): number {
    const sibling = this.elf.relocationCount(DEBUG);
    this.entry(spec);
    return sibling;
  }

  endUnit(unit: number, codeSize: number): void {
    this.elf.bytes(DEBUG).words(4);
    // The header's relocations are those of its sibling, low_pc and high_pc.
    this.elf.setAddend(DEBUG, unit, this.offset);
    this.elf.setAddend(DEBUG, unit + 2, codeSize);
  }

  clone(): Dwarf1Writer {
    return Object.assign(Object.create(Dwarf1Writer.prototype), this, {
      elf: this.elf.clone(),
      pending: [],
    });
  }

  private write([tag, attributes, children = []]: EntrySpec): void {
    const bytes = this.elf.bytes(DEBUG);
    const start = bytes.grow(4);
    bytes.put(2, tag);
    const sibling = this.reference(0);
    this.attribute(Attribute.sibling, sibling);
    for (const [code, value] of attributes) if (value !== undefined) this.attribute(code, value);
    bytes.patch(start, bytes.length - start);
    for (const child of children) this.write(child);
    if (children.length > 0) bytes.words(4);
    sibling.addend = bytes.length;
  }

  private attribute(code: number, value: Value): void {
    const bytes = this.elf.bytes(DEBUG).put(2, code);
    const form = code & 0xf;
    if (typeof value === 'string') {
      bytes.text(value);
    } else if (Array.isArray(value)) {
      const length = value.reduce<number>(
        (sum, part) => sum + (typeof part === 'number' ? 1 : 4),
        0,
      );
      bytes.put(form === Form.shortBlock ? 2 : 4, length);
      for (const part of value)
        void (typeof part === 'number' ? bytes.put(1, part) : this.relocated(part));
    } else if (typeof value === 'object' || form === Form.reference) {
      this.relocated(typeof value === 'object' ? value : this.reference(value));
    } else {
      bytes.put(form === Form.u16 ? 2 : 4, value);
    }
  }

  private relocated(target: Relocated): void {
    this.pending.push({ offset: this.elf.bytes(DEBUG).grow(4), target });
  }
}
