import { asBuffer, type ByteReader } from '../../bytes/byte-reader';
import { Form } from '../constants';
import { fixedSizeOf } from './forms';

/** The busiest entries that GCC writes have about twenty. */
const MAX_ATTRIBUTES = 256;

/** The shape of an entry. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly attributes: readonly number[];
  readonly forms: readonly number[];
  /** The values of `implicit_const` attributes, by position. */
  readonly constants: readonly bigint[];
  /** The size of all values together; -1 where it varies. */
  readonly size: number;
}

/** One unit's abbreviations, read only as far as the code asked for. */
export class AbbreviationTable {
  private readonly byCode: (Abbreviation | undefined)[] = [];
  private position: number;

  /** @param shapes Shared by all tables: each unit repeats most of the shapes of the others. */
  constructor(
    private readonly reader: ByteReader,
    private readonly shapes: Map<string, Abbreviation>,
  ) {
    this.position = reader.offset;
  }

  get(code: number): Abbreviation | undefined {
    return this.byCode[code] ?? this.readUntil(code);
  }

  private readUntil(wanted: number): Abbreviation | undefined {
    const { reader } = this;
    // The position moves on only past whole shapes, so that damage is met again and not misread.
    for (reader.offset = this.position; !reader.atEnd;) {
      const code = reader.uleb();
      if (code === 0) break;
      const shape = this.readShape();
      this.position = reader.offset;
      this.byCode[code] ??= shape;
      if (code === wanted) return shape;
    }
    return undefined;
  }

  private readShape(): Abbreviation {
    const { reader } = this;
    const start = reader.offset;
    reader.uleb();
    reader.u8();
    for (let count = 0; ; count++) {
      const attribute = reader.uleb();
      const form = reader.uleb();
      if (attribute === 0 && form === 0) break;
      if (form === Form.implicitConst) reader.uleb();
      if (count === MAX_ATTRIBUTES) {
        throw reader.damaged(`an entry has more than ${MAX_ATTRIBUTES} attributes`);
      }
    }
    const key = asBuffer(reader.at(start).bytes(reader.offset - start)).toString('latin1');
    let shape = this.shapes.get(key);
    if (!shape) this.shapes.set(key, (shape = decodeShape(reader.at(start))));
    return shape;
  }
}

function decodeShape(reader: ByteReader): Abbreviation {
  const tag = reader.uleb();
  const hasChildren = reader.u8() !== 0;
  const attributes: number[] = [];
  const forms: number[] = [];
  const constants: bigint[] = [];
  let size = 0;
  for (;;) {
    const attribute = reader.uleb();
    const form = reader.uleb();
    if (attribute === 0 && form === 0) break;
    if (form === Form.implicitConst) constants[forms.length] = reader.bigLeb(true);
    attributes.push(attribute);
    forms.push(form);
    size = size < 0 || fixedSizeOf(form) < 0 ? -1 : size + fixedSizeOf(form);
  }
  return { tag, hasChildren, attributes, forms, constants, size };
}
