import { At, Encoding, Form, Language, Tag } from '../dwarf/constants';
import { Op } from '../dwarf/expressions/operations';
import type { BaseClass, EnumType, Member, RecordType, ScalarType, Type } from '../model';
import { partsOf, POINTER_SIZE, sizeOf } from '../model/type-tools';
import {
  block,
  expression,
  flag,
  number,
  text,
  type Attribute,
  type Attributes,
  type EntryWriter,
} from './entry-writer';
import { ScopeWriter } from './scope-writer';
import { TypeIdentity } from './type-identity';

const RECORD_TAGS = { struct: Tag.structureType, class: Tag.classType, union: Tag.unionType };
const POINTER_TAGS = {
  '*': Tag.pointerType,
  '&': Tag.referenceType,
  '&&': Tag.rvalueReferenceType,
};
const PUBLIC = 1;

/** Stores each type once, in a unit of its own that comes first and that all others refer to. */
export class TypeWriter {
  readonly scopes: ScopeWriter;
  private readonly identity = new TypeIdentity();
  private readonly distinct = new Map<number, Type>();
  private readonly offsets = new Map<number, number>();
  private readonly classTags = new Map<string, number>();
  private readonly forward: { at: number; id: number }[] = [];
  private isWritten = false;

  constructor(private readonly entries: EntryWriter) {
    this.scopes = new ScopeWriter(entries, this.classTags);
  }

  /** Every type that a later unit will refer to must be added before `writeUnit`. */
  add(type: Type): void {
    if (type.kind === 'void') return;
    const id = this.identity.of(type);
    if (!this.distinct.has(id)) this.distinct.set(id, type);
  }

  /** Returns how many types it wrote. */
  writeUnit(): number {
    // A map's iterator also visits what is added on the way.
    for (const type of this.distinct.values()) {
      for (const part of partsOf(type)) this.add(part);
      if (type.kind === 'record' && type.name)
        this.classTags.set(type.name, RECORD_TAGS[type.keyword]);
    }
    this.entries.unit([text(At.name, '<types>'), number(At.language, Language.cPlusPlus)], () => {
      for (const [id, type] of this.distinct) {
        const write = (name?: string): void =>
          void this.offsets.set(id, this.write(type, text(At.name, name)));
        const name = 'name' in type ? type.name : undefined;
        if (name === undefined || type.kind === 'scalar') write(name);
        else this.scopes.within(name, write);
      }
    });
    for (const { at, id } of this.forward) this.entries.info.setU32(at, this.offsets.get(id) ?? 0);
    this.isWritten = true;
    return this.distinct.size;
  }

  /** Nothing for `void`. */
  reference(type: Type, code: number = At.type): Attribute | false {
    if (type.kind === 'void') return false;
    const id = this.identity.of(type);
    if (!this.isWritten)
      return [code, Form.ref4, (out) => this.forward.push({ at: out.zeros(4), id })];
    return [code, Form.refAddr, (out) => out.offsetIn(out, this.offsets.get(id) ?? 0)];
  }

  private write(type: Type, name: Attribute | false): number {
    const { entries } = this;
    switch (type.kind) {
      case 'void':
        return 0;
      case 'scalar':
        return entries.entry(Tag.baseType, [
          name,
          number(At.byteSize, type.size),
          number(At.encoding, encodingOf(type)),
        ]);
      case 'pointer':
        return entries.entry(POINTER_TAGS[type.sigil], [
          number(At.byteSize, POINTER_SIZE),
          this.reference(type.target),
        ]);
      case 'memberPointer':
        return entries.entry(Tag.ptrToMemberType, [
          number(At.byteSize, type.size),
          this.reference(type.owner, At.containingType),
          this.reference(type.target),
        ]);
      case 'qualified':
        return entries.entry(type.qualifier === 'const' ? Tag.constType : Tag.volatileType, [
          this.reference(type.target),
        ]);
      case 'typedef':
        return entries.entry(Tag.typedef, [name, this.reference(type.target)]);
      case 'array':
        return entries.entry(Tag.arrayType, [this.reference(type.element)], () => {
          entries.entry(Tag.subrangeType, [number(At.count, type.count)]);
        });
      case 'function':
        return entries.entry(
          Tag.subroutineType,
          [flag(At.prototyped), this.reference(type.returns)],
          () => {
            for (const parameter of type.parameters)
              entries.entry(Tag.formalParameter, [this.reference(parameter)]);
            if (type.variadic) entries.entry(Tag.unspecifiedParameters, []);
          },
        );
      case 'enum':
        return this.writeEnum(type, name);
      case 'record':
        return this.writeRecord(type, name);
    }
  }

  private writeEnum({ size, signed, enumerators }: EnumType, name: Attribute | false): number {
    const encoding = number(At.encoding, signed ? Encoding.signed : Encoding.unsigned);
    return this.entries.entry(
      Tag.enumerationType,
      [name, number(At.byteSize, size), encoding],
      () => {
        for (const { name, value } of enumerators) {
          this.entries.entry(Tag.enumerator, [
            text(At.name, name),
            [At.constValue, Form.sdata, (out) => out.sleb(value)],
          ]);
        }
      },
    );
  }

  private writeRecord(type: RecordType, name: Attribute | false): number {
    const { entries } = this;
    const tag = RECORD_TAGS[type.keyword];
    if (!type.complete) return entries.entry(tag, [name, flag(At.declaration)]);
    // The model keeps no access levels, and in a class the default would be private.
    const access = type.keyword === 'class' && number(At.accessibility, PUBLIC);
    return entries.entry(tag, [name, number(At.byteSize, type.size)], () => {
      for (const base of type.bases) {
        entries.entry(Tag.inheritance, [this.reference(base.type), access, ...placeBase(base)]);
      }
      for (const member of type.members) {
        entries.entry(Tag.member, [
          text(At.name, member.name),
          this.reference(member.type),
          access,
          ...placeMember(member),
        ]);
      }
      for (const member of type.staticMembers) {
        const declared = [
          flag(At.external),
          flag(At.declaration),
          block(At.constValue, member.constant),
        ];
        entries.entry(Tag.member, [
          text(At.name, member.name),
          this.reference(member.type),
          access,
          ...declared,
        ]);
      }
    });
  }
}

function placeBase({ offset, virtual }: BaseClass): Attributes {
  if (!virtual) return [number(At.dataMemberLocation, offset)];
  // gdb takes a plain offset of a virtual base for a slot in GCC's vtable. The nop makes it evaluate this.
  const fixed = expression(At.dataMemberLocation, (out) =>
    out.u8(Op.plusUconst).uleb(offset).u8(Op.nop),
  );
  return [fixed, number(At.virtuality, 1)];
}

function placeMember({ type, offset, bitOffset = 0, bitSize }: Member): Attributes {
  const place = number(At.dataMemberLocation, offset);
  if (bitSize === undefined) return [place];
  return [
    place,
    number(At.byteSize, sizeOf(type)),
    number(At.bitOffset, bitOffset),
    number(At.bitSize, bitSize),
  ];
}

function encodingOf({ encoding, signed }: ScalarType): number {
  if (encoding === 'char') return signed ? Encoding.signedChar : Encoding.unsignedChar;
  if (encoding === 'integer') return signed ? Encoding.signed : Encoding.unsigned;
  return { bool: Encoding.boolean, float: Encoding.float, opaque: Encoding.vendor }[encoding];
}
