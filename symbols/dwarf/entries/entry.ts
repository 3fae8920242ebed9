import type { ByteReader } from '../../bytes/byte-reader';
import type { LinkAddress } from '../../model';
import { At, Form, Tag } from '../constants';
import type { Abbreviation } from './abbreviations';
import { blockLength, directForm, isBlock, readUnsigned, skipValue } from './forms';
import type { RawUnit } from './raw-unit';

/** A concrete entry leads to an abstract one, then to a declaration; longer chains are cycles. */
const MAX_ORIGINS = 16;
const ABSENT = 0;

/**
 * A debugging information entry: only a position, whose attributes are decoded at each request.
 * An attribute of an unexpected form counts as absent.
 */
export class Entry {
  constructor(
    readonly unit: RawUnit,
    readonly offset: number,
    private readonly shape: Abbreviation,
    private readonly valuesOffset: number,
  ) {}

  get tag(): number {
    return this.shape.tag;
  }

  get parent(): Entry | undefined {
    const offset = this.unit.tree.parentOf(this.offset);
    return offset === undefined ? undefined : this.unit.entryAt(offset);
  }

  get enclosingFunction(): Entry | undefined {
    let scope = this.parent;
    while (scope && scope.tag !== Tag.subprogram) scope = scope.parent;
    return scope;
  }

  get children(): Entry[] {
    if (!this.shape.hasChildren) return [];
    return this.unit.tree.childrenOf(this.offset).map((offset) => this.unit.entryAt(offset));
  }

  /** The abstract entry or the declaration that this one completes. */
  get origin(): Entry | undefined {
    return this.reference(At.abstractOrigin) ?? this.reference(At.specification);
  }

  /** This entry, or the first of its origins that has the attribute, or else the last of them. */
  holderOf(attribute: number): Entry {
    if (this.has(attribute)) return this;
    let holder = this.origin;
    for (let count = 0; holder && !holder.has(attribute) && count < MAX_ORIGINS; count++) {
      const { origin } = holder;
      if (!origin) break;
      holder = origin;
    }
    return holder ?? this;
  }

  /** The end of the chain of origins, which sits in the entry's class or namespace. */
  get declaration(): Entry {
    return this.holderOf(ABSENT);
  }

  has(attribute: number): boolean {
    return this.shape.attributes.includes(attribute);
  }

  flag(attribute: number): boolean {
    const form = this.seek(attribute);
    return form === Form.flag ? this.cursor.u8() !== 0 : form === Form.flagPresent;
  }

  number(attribute: number): number | undefined {
    const form = this.seek(attribute);
    switch (form) {
      case Form.data1:
      case Form.data2:
      case Form.data4:
      case Form.data8:
      case Form.udata:
        return readUnsigned(this.cursor, form);
      case Form.sdata:
        return this.cursor.sleb();
      case Form.implicitConst:
        return Number(this.shape.constants[this.shape.attributes.indexOf(attribute)] ?? 0);
      default:
        return undefined;
    }
  }

  /** Exact to 64 bits. Only `sdata` is negative: GCC zero-extends the fixed sizes. */
  bigint(attribute: number): bigint | undefined {
    const form = this.seek(attribute);
    if (form === Form.data8) return this.cursor.u64();
    if (form === Form.sdata || form === Form.udata) return this.cursor.bigLeb(form === Form.sdata);
    if (form === Form.implicitConst) {
      return this.shape.constants[this.shape.attributes.indexOf(attribute)];
    }
    const small = this.number(attribute);
    return small === undefined ? undefined : BigInt(small);
  }

  string(attribute: number): string | undefined {
    return this.unit.readString(this.cursor, this.seek(attribute));
  }

  /** A string as it is stored, with its zero: the game's text need not be UTF-8. */
  stringBytes(attribute: number): Uint8Array | undefined {
    const text = this.unit.findString(this.cursor, this.seek(attribute));
    if (!text) return undefined;
    const start = text.offset;
    text.skipCString();
    return text.at(start).bytes(text.offset - start);
  }

  address(attribute: number): LinkAddress | undefined {
    const form = this.seek(attribute);
    if (form === Form.addr) return this.unit.readAddress(this.cursor);
    const indexed = form === Form.addrx || (form >= Form.addrx1 && form <= Form.addrx4);
    return indexed ? this.unit.indexedAddress(readUnsigned(this.cursor, form)) : undefined;
  }

  /** A reader of its own over a block or an expression. */
  block(attribute: number): ByteReader | undefined {
    const form = this.seek(attribute);
    if (form === Form.data16) return this.cursor.sub(16);
    return isBlock(form) ? this.cursor.sub(blockLength(this.cursor, form)) : undefined;
  }

  /** An offset into another section. Before DWARF 4, it was stored as a constant. */
  sectionOffset(attribute: number): number | undefined {
    const form = this.seek(attribute);
    const isOffset = form === Form.secOffset || (form === Form.data4 && this.unit.version < 4);
    return isOffset ? this.cursor.u32() : undefined;
  }

  /** The offset of a range list or a location list, which may be given by index. */
  listOffset(attribute: number): number | undefined {
    const form = this.seek(attribute);
    if (form === Form.loclistx) return this.unit.indexedList('loclists', this.cursor.uleb());
    if (form === Form.rnglistx) return this.unit.indexedList('rnglists', this.cursor.uleb());
    return this.sectionOffset(attribute);
  }

  reference(attribute: number): Entry | undefined {
    const form = this.seek(attribute);
    const { unit, cursor } = this;
    if (form >= Form.ref1 && form <= Form.refUdata) {
      return unit.entryAt(unit.offset + readUnsigned(cursor, form));
    }
    if (form === Form.refAddr) return unit.file.entryAt(cursor.u32());
    return form === Form.refSig8 ? unit.file.typeWithSignature(cursor.u64()) : undefined;
  }

  private get cursor(): ByteReader {
    return this.unit.cursor;
  }

  /** Puts the unit's cursor on an attribute's value, and returns its form. */
  private seek(attribute: number): number {
    const { attributes, forms } = this.shape;
    const position = attributes.indexOf(attribute);
    if (position < 0) return ABSENT;
    const { cursor } = this;
    cursor.offset = this.valuesOffset;
    for (let index = 0; index < position; index++) skipValue(cursor, forms[index] as number);
    return directForm(cursor, forms[position] as number);
  }
}
