import { ByteReader } from '../bytes/byte-reader';
import {
  Attribute,
  isNamedTypeTag,
  isRecordTag,
  isVariableTag,
  SHORTEST_ENTRY,
  Tag,
} from './constants';
import { skipValue } from './entry';

export type NameKind = 'type' | 'enumerator' | 'variable';

const SEEDS: Record<NameKind, number> = { type: 1, enumerator: 2, variable: 3 };

/**
 * Hashes of the bare names that some entries define, with sizes and values. It is made from
 * unrelocated bytes and is a hundredth of their size, so a whole game can be searched without
 * decoding or keeping it.
 */
export class NameDigest {
  private readonly hashes: Int32Array;
  private readonly marks: Int32Array;

  constructor(bytes: Buffer, what: string) {
    const found = new Map<number, number>();
    const add = (key: number, mark: number): void =>
      void found.set(key, (found.get(key) ?? 0) + mark);
    for (let at = 0; at + SHORTEST_ENTRY <= bytes.length;) {
      const length = Math.max(bytes.readUInt32BE(at), 4);
      const tag = length < SHORTEST_ENTRY ? Tag.padding : bytes.readUInt16BE(at + 4);
      if (isNamedTypeTag(tag) || isVariableTag(tag)) {
        addNames(bytes, new ByteReader(bytes, what, at + 6, at + length), tag, add);
      }
      at += length;
    }
    this.hashes = Int32Array.from(found.keys());
    this.marks = Int32Array.from(found.values());
  }

  /** The sum of a name's types' sizes or enumerators' values. Undefined where it has none. */
  lookUp(key: number): number | undefined {
    return this.marks[this.hashes.indexOf(key)];
  }
}

/** What to ask a digest for. */
export function nameKey(kind: NameKind, name: string): number {
  const bytes = Buffer.from(`${name}\0`);
  return hash(kind, bytes, 0);
}

function addNames(
  bytes: Buffer,
  reader: ByteReader,
  tag: number,
  add: (key: number, mark: number) => void,
): void {
  let name: number | undefined;
  let size = 0;
  let elements: ByteReader | undefined;
  while (reader.remaining >= 2) {
    const code = reader.u16();
    if (code === Attribute.name) name = reader.offset;
    if (code === Attribute.byteSize) size = reader.u32();
    else if (code === Attribute.elements) elements = reader.sub(reader.u32());
    else skipValue(reader, code);
  }
  if (name !== undefined && (size > 0 || !isRecordTag(tag))) {
    add(hash(isVariableTag(tag) ? 'variable' : 'type', bytes, name), size);
  }
  while (elements && !elements.atEnd) {
    const width = size || 4;
    const value = bytes.readIntBE(
      elements.skip(width) + Math.max(0, width - 4),
      Math.min(width, 4),
    );
    add(hash('enumerator', bytes, elements.offset), value);
    elements.skipCString();
  }
}

/** FNV-1a, up to the end of the text or to where its bytes would depend on the encoding. */
function hash(kind: NameKind, bytes: Buffer, at: number): number {
  let value = SEEDS[kind];
  for (let byte = bytes[at] ?? 0; byte > 0 && byte < 0x80; byte = bytes[++at] ?? 0) {
    value = Math.imul(value ^ byte, 0x01000193);
  }
  return value;
}
