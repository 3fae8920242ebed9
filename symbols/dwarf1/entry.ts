import type { ByteReader } from '../bytes/byte-reader';
import { Attribute, Form, SHORTEST_ENTRY, Tag } from './constants';

/** A fundamental type or a type entry, under modifiers that are listed outermost first. */
export interface TypeReference {
  readonly modifiers: readonly number[];
  readonly isFundamental: boolean;
  /** The fundamental type's code, or the entry's offset. */
  readonly target: number;
}

/** One entry of `.debug`. Offsets count from the start of the section. */
export class Entry {
  tag: number = Tag.padding;
  /** Where its children start. */
  end = 0;
  sibling = 0;
  name?: string;
  linkageName?: string;
  folder?: string;
  type?: TypeReference;
  /** The class of a method or of a pointer to member. */
  owner?: number;
  byteSize?: number;
  bitOffset?: number;
  bitSize?: number;
  lowPc?: number;
  highPc?: number;
  lineTable?: number;
  language?: number;
  isVirtual = false;
  constant?: Uint8Array;
  location?: ByteReader;
  dwarf2Location?: ByteReader;
  subscripts?: ByteReader;
  elements?: ByteReader;
  /** The variable entries that a function's code refers to. */
  uses?: number[];

  constructor(readonly offset: number) {}
}

/** Real declarations have a handful. */
const MAX_MODIFIERS = 64;

/** Reads the entry at the reader's position, which is `offset` in the section. */
export function readEntry(section: ByteReader, offset: number): Entry {
  const entry = new Entry(offset);
  const length = Math.max(section.u32(), 4);
  entry.end = offset + length;
  if (length < SHORTEST_ENTRY) return entry;
  const reader = section.sub(length - 4);
  entry.tag = reader.u16();
  // The linker leaves rubbish inside the padding that replaces a stripped function.
  if (entry.tag === Tag.padding) return entry;
  while (reader.remaining >= 2) readAttribute(reader, entry);
  return entry;
}

function readAttribute(reader: ByteReader, entry: Entry): unknown {
  const code = reader.u16();
  switch (code) {
    case Attribute.sibling:
      return (entry.sibling = reader.u32());
    case Attribute.name:
      return (entry.name = reader.cString());
    case Attribute.linkageName:
      return (entry.linkageName = reader.cString());
    case Attribute.folder:
      return (entry.folder = reader.cString());
    case Attribute.fundamentalType:
    case Attribute.modifiedFundamentalType:
    case Attribute.userType:
    case Attribute.modifiedUserType:
      return (entry.type = readTypeReference(reader, code));
    case Attribute.owner:
    case Attribute.containingType:
      return (entry.owner = reader.u32());
    case Attribute.byteSize:
      return (entry.byteSize = reader.u32());
    case Attribute.bitOffset:
      return (entry.bitOffset = reader.u16());
    case Attribute.bitSize:
      return (entry.bitSize = reader.u32());
    case Attribute.lowPc:
      return (entry.lowPc = reader.u32());
    case Attribute.highPc:
      return (entry.highPc = reader.u32());
    case Attribute.lineTable:
      return (entry.lineTable = reader.u32());
    case Attribute.language:
      return (entry.language = reader.u32());
    case Attribute.location:
      return (entry.location = reader.sub(reader.u16()));
    case Attribute.dwarf2Location:
      return (entry.dwarf2Location = reader.sub(reader.u16()));
    case Attribute.subscripts:
      return (entry.subscripts = reader.sub(reader.u16()));
    case Attribute.elements:
      return (entry.elements = reader.sub(reader.u32()));
    case Attribute.constantBlock:
    case Attribute.constant16:
    case Attribute.constant32:
    case Attribute.constant64:
      return (entry.constant = reader.bytes(valueLength(reader, code)));
    case Attribute.usesGlobal:
      return (entry.uses ??= []).push(reader.u32());
    case Attribute.usesGlobals: {
      const list = reader.sub(reader.u16());
      while (!list.atEnd) (entry.uses ??= []).push(list.u32());
      return;
    }
    default:
      entry.isVirtual ||= code === Attribute.virtual;
      return skipValue(reader, code);
  }
}

export function readTypeReference(reader: ByteReader, code: number): TypeReference {
  const isFundamental =
    code === Attribute.fundamentalType || code === Attribute.modifiedFundamentalType;
  const count = valueLength(reader, code) - (isFundamental ? 2 : 4);
  if (count < 0 || count > MAX_MODIFIERS) throw reader.damaged(`a type has ${count} modifiers`);
  const modifiers = [];
  while (modifiers.length < count) modifiers.push(reader.u8());
  return { modifiers, isFundamental, target: isFundamental ? reader.u16() : reader.u32() };
}

export function skipValue(reader: ByteReader, code: number): void {
  if ((code & 0xf) === Form.string) reader.skipCString();
  else reader.skip(valueLength(reader, code));
}

/** Moves past the length of a block. */
function valueLength(reader: ByteReader, code: number): number {
  switch (code & 0xf) {
    case Form.u16:
      return 2;
    case Form.address:
    case Form.reference:
    case Form.u32:
      return 4;
    case Form.u64:
      return 8;
    case Form.shortBlock:
      return reader.u16();
    case Form.longBlock:
      return reader.u32();
    default:
      throw reader.damaged(`attribute 0x${code.toString(16)} has no known form`);
  }
}
