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

/** Those of DWARF 1 are a few bytes long, so one byte holds the length. */
export function expression(code: number, write: (out: DebugSection) => void): Attribute {
  const sized = (out: DebugSection): void => {
    const at = out.zeros(1);
    write(out);
    out.setU8(at, out.length - at - 1);
  };
  return [code, Form.exprloc, sized];
}

/** Writes the entries of `.debug_info`, making up an abbreviation for each new shape. */
export class EntryWriter {
  readonly info = new DebugSection('.debug_info');
  readonly abbreviations = new DebugSection('.debug_abbrev');
  private readonly shapes: Shape = { code: 0, longer: new Map() };
  private shapeCount = 0;
  private unitStart = 0;

  unit(attributes: Attributes, children: () => void): void {
    this.unitStart = this.info.length;
    this.info.sized(() => {
      this.info.u16(4).offsetIn(this.abbreviations, 0).u8(4);
      this.entry(Tag.compileUnit, [text(At.producer, CONVERTED_PRODUCER), ...attributes], children);
    });
  }

  /** Returns the entry's offset in its unit. */
  entry(tag: number, attributes: Attributes, children?: () => void): number {
    const { info } = this;
    const offset = info.length - this.unitStart;
    info.uleb(this.codeOf(tag, attributes, children !== undefined));
    for (const attribute of attributes) if (attribute) attribute[2]?.(info);
    if (children) {
      children();
      info.u8(0);
    }
    return offset;
  }

  finish(): void {
    this.abbreviations.u8(0);
  }

  private codeOf(tag: number, attributes: Attributes, hasChildren: boolean): number {
    let shape = step(this.shapes, 2 * tag + Number(hasChildren));
    for (const attribute of attributes)
      if (attribute) shape = step(shape, (attribute[0] << 8) | attribute[1]);
    if (shape.code === 0) {
      shape.code = ++this.shapeCount;
      const { abbreviations } = this;
      abbreviations.uleb(shape.code).uleb(tag).u8(Number(hasChildren));
      for (const attribute of attributes)
        if (attribute) abbreviations.uleb(attribute[0]).uleb(attribute[1]);
      abbreviations.u16(0);
    }
    return shape.code;
  }
}

/** The shapes seen so far, as a tree with a level for the tag and one for each attribute. */
interface Shape {
  code: number;
  readonly longer: Map<number, Shape>;
}

function step({ longer }: Shape, key: number): Shape {
  let shape = longer.get(key);
  if (!shape) longer.set(key, (shape = { code: 0, longer: new Map() }));
  return shape;
}
