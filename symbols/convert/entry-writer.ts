import { ByteWriter } from '../bytes/byte-writer';
import { At, CONVERTED_PRODUCER, Form, Tag } from '../dwarf/constants';
import { DebugSection } from './debug-section';

/** An attribute's code and form, and what writes its value. */
export type Attribute = readonly [code: number, form: number, write?: (out: DebugSection) => void];
/** Those that do not apply may be left as gaps. */
export type Attributes = readonly (Attribute | false | undefined)[];

export const text = (code: number, value: string | undefined): Attribute | false =>
  value !== undefined && [code, Form.string, (out) => out.cString(value)];

export const number = (code: number, value: number | undefined): Attribute | false =>
  value !== undefined && [code, Form.udata, (out) => out.uleb(value)];

export const flag = (code: number, isSet = true): Attribute | false =>
  isSet && [code, Form.flagPresent];

export const block = (code: number, value: Uint8Array | undefined): Attribute | false =>
  value !== undefined && [code, Form.block, (out) => out.uleb(value.length).bytes(value)];

export function expression(code: number, write: (out: DebugSection) => void): Attribute {
  const body = new DebugSection('');
  write(body);
  return [code, Form.exprloc, (out) => out.uleb(body.length).append(body)];
}

/** Writes the entries of `.debug_info`, making up an abbreviation for each new shape. */
export class EntryWriter {
  readonly info = new DebugSection('.debug_info');
  readonly abbreviations = new DebugSection('.debug_abbrev');
  private readonly codes = new Map<string, number>();
  private unitStart = 0;

  unit(attributes: Attributes, children: () => void): void {
    this.unitStart = this.info.length;
    this.info.sized(() => {
      this.info.u16(4).offsetIn(this.abbreviations, 0).u8(4);
      this.entry(Tag.compileUnit, [text(At.producer, CONVERTED_PRODUCER), ...attributes], children);
    });
  }

  /** Returns the entry's offset in its unit. */
  entry(tag: number, given: Attributes, children?: () => void): number {
    const { info } = this;
    const offset = info.length - this.unitStart;
    const attributes = given.filter((attribute) => typeof attribute === 'object');
    info.uleb(this.codeOf(tag, attributes, children !== undefined));
    for (const [, , write] of attributes) write?.(info);
    if (children) {
      children();
      info.u8(0);
    }
    return offset;
  }

  finish(): void {
    this.abbreviations.u8(0);
  }

  private codeOf(tag: number, attributes: readonly Attribute[], hasChildren: boolean): number {
    let key = String.fromCharCode(tag, Number(hasChildren));
    for (const [code, form] of attributes) key += String.fromCharCode(code, form);
    let known = this.codes.get(key);
    if (known === undefined) {
      this.codes.set(key, (known = this.codes.size + 1));
      const shape = new ByteWriter().uleb(known).uleb(tag).u8(Number(hasChildren));
      for (const [code, form] of attributes) shape.uleb(code).uleb(form);
      this.abbreviations.bytes(shape.u16(0).contents);
    }
    return known;
  }
}
