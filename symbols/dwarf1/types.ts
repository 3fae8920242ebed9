import type { ByteReader } from '../bytes/byte-reader';
import type { Enumerator, EnumType, RecordType, Type } from '../model';
import { MAX_TYPE_DEPTH, VOID } from '../model/type-tools';
import { ClassNames, type TypeName } from './class-names';
import { isRecordTag, Tag } from './constants';
import type { DebugFile } from './debug-file';
import { readTypeReference, type Entry, type TypeReference } from './entry';
import { fundamentalType, UNKNOWN_TYPE } from './fundamental-types';
import { LazyRecord } from './records';

export type Completion = RecordType | 'ambiguous' | undefined;

/** Finds the definition of a class that an object only declares. */
export type Completer = (declared: LazyRecord) => Completion;

const Subscript = { constantBounds: 0, computedUpperBound: 1, element: 8 } as const;
const MAX_DIMENSIONS = 64;
const MEMBER_FUNCTION_POINTER_SIZE = 12;

/** The types of one file. Each entry is decoded once, when something refers to it. */
export class TypeTable {
  private readonly decoded = new Map<number, Type>();
  private readonly names: ClassNames;
  private depth = 0;

  constructor(
    readonly file: DebugFile,
    readonly complete: Completer,
  ) {
    this.names = new ClassNames(file);
  }

  /** An entry with no type is a function that returns nothing. */
  resolve(reference: TypeReference | undefined): Type {
    if (!reference) return VOID;
    const { isFundamental, target, modifiers } = reference;
    return modifiers.reduceRight(modify, isFundamental ? fundamentalType(target) : this.at(target));
  }

  at(offset: number): Type {
    let type = this.decoded.get(offset);
    if (type) return type;
    // Only a record may lead back to itself, and its members are decoded later.
    this.decoded.set(offset, UNKNOWN_TYPE);
    this.depth++;
    type = this.file.attempt(() => this.decode(this.file.entryAt(offset))) ?? UNKNOWN_TYPE;
    this.depth--;
    this.decoded.set(offset, type);
    return type;
  }

  nameOf(entry: Entry): TypeName | undefined {
    return this.names.of(entry);
  }

  private decode(entry: Entry): Type {
    if (this.depth > MAX_TYPE_DEPTH / 4) {
      throw this.file.damaged(`types nest over ${MAX_TYPE_DEPTH / 4} deep`, entry.offset);
    }
    if (isRecordTag(entry.tag)) return new LazyRecord(entry, this);
    switch (entry.tag) {
      case Tag.array:
        return entry.subscripts ? this.array(entry.subscripts) : UNKNOWN_TYPE;
      case Tag.enumeration:
        return this.enumeration(entry);
      case Tag.typedef:
        return { kind: 'typedef', name: entry.name ?? '', target: this.resolve(entry.type) };
      case Tag.pointer:
      case Tag.reference: {
        const sigil = entry.tag === Tag.pointer ? '*' : '&';
        return { kind: 'pointer', sigil, target: this.resolve(entry.type) };
      }
      case Tag.memberPointer: {
        const target = this.resolve(entry.type);
        const size = target.kind === 'function' ? MEMBER_FUNCTION_POINTER_SIZE : 4;
        const owner = entry.owner === undefined ? UNKNOWN_TYPE : this.at(entry.owner);
        return { kind: 'memberPointer', size, owner, target };
      }
      case Tag.functionType: {
        const children = this.file.children(entry);
        const parameters = children.filter(({ tag }) => tag === Tag.parameter);
        return {
          kind: 'function',
          returns: this.resolve(entry.type),
          parameters: parameters.map(({ type }) => this.resolve(type)),
          variadic: children.some(({ tag }) => tag === Tag.variadic),
        };
      }
      default:
        throw this.file.damaged('a type refers to something else', entry.offset);
    }
  }

  private array(subscripts: ByteReader): Type {
    const counts: (number | undefined)[] = [];
    for (let format = subscripts.u8(); format !== Subscript.element; format = subscripts.u8()) {
      if (format > Subscript.computedUpperBound || counts.length >= MAX_DIMENSIONS) {
        throw subscripts.damaged('an array has bounds of an unknown kind');
      }
      subscripts.skip(2);
      const low = subscripts.i32();
      const high = format === Subscript.constantBounds ? subscripts.i32() : -1;
      if (format === Subscript.computedUpperBound) subscripts.skip(subscripts.u16());
      counts.push(high < low ? undefined : high - low + 1);
    }
    return counts.reduceRight<Type>(
      (element, count) => ({ kind: 'array', element, ...(count !== undefined && { count }) }),
      this.resolve(readTypeReference(subscripts, subscripts.u16())),
    );
  }

  private enumeration(entry: Entry): EnumType {
    const size = entry.byteSize || 4;
    if (size > 8) throw this.file.damaged('an enum is wider than 8 bytes', entry.offset);
    let enumerators: Enumerator[] = [];
    for (const list = entry.elements; list && !list.atEnd;) {
      const bits = list.bytes(size).reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
      enumerators.push({ value: BigInt.asIntN(size * 8, bits), name: list.cString() });
    }
    // No sign is recorded. Counts and flags reach 128 in a byte, whereas nobody writes -128.
    if (size < 4 && enumerators.some(({ value }) => value === -(1n << BigInt(size * 8 - 1)))) {
      enumerators = enumerators.map((e) => ({ ...e, value: BigInt.asUintN(size * 8, e.value) }));
    }
    const signed = enumerators.some(({ value }) => value < 0n);
    const name = this.nameOf(entry)?.text;
    return { kind: 'enum', ...(name && { name }), size, signed, scoped: false, enumerators };
  }
}

function modify(target: Type, modifier: number): Type {
  if (modifier === 1 || modifier === 2) {
    return { kind: 'pointer', sigil: modifier === 1 ? '*' : '&', target };
  }
  if (modifier === 3 || modifier === 4) {
    return { kind: 'qualified', qualifier: modifier === 3 ? 'const' : 'volatile', target };
  }
  return target;
}
