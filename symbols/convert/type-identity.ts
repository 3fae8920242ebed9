import { SymbolError } from '../errors';
import type { EnumType, PointerType, RecordType, Type } from '../model';
import { MAX_TYPE_DEPTH } from '../model/type-tools';
import { Fingerprint } from './fingerprint';

/**
 * How many pointers are followed in comparing two types. Beyond that, names must do. DWARF 1 drops
 * template arguments, so two different lists look alike until one reaches their elements; with no
 * limit, one class that differs between units would make a copy of all that leads to it.
 */
const POINTER_HOPS = 2;
const BY_NAME = -1;
/** What is remembered of a type: one number for each count of hops left, and then its layout. */
const LAYOUT_SLOT = POINTER_HOPS + 2;

/** Numbers types so that those alike get one number, whichever unit described them. */
export class TypeIdentity {
  private readonly known = new Map<Type, number[]>();

  of(type: Type, hops = POINTER_HOPS, depth = 0): number {
    if (depth > MAX_TYPE_DEPTH) {
      throw new SymbolError(
        `A type contains itself, or nests more than ${MAX_TYPE_DEPTH} deep. Rebuild the object that it is in.`,
      );
    }
    // Readers make a new pointer type for each use, so there is no point in remembering one.
    if (type.kind === 'pointer') {
      const target = this.of(type.target, Math.max(hops - 1, BY_NAME), depth + 1);
      return new Fingerprint().text(type.sigil).number(target).value;
    }
    let slots = this.known.get(type);
    if (!slots) this.known.set(type, (slots = new Array<number>(LAYOUT_SLOT + 1)));
    const slot = type.kind === 'scalar' || type.kind === 'enum' ? 0 : hops + 1;
    return (slots[slot] ??= this.compute(type, slots, hops, depth + 1).value);
  }

  private compute(
    type: Exclude<Type, PointerType>,
    slots: number[],
    hops: number,
    depth: number,
  ): Fingerprint {
    const print = new Fingerprint().text(type.kind);
    const add = (part: Type, left = hops): Fingerprint => print.number(this.of(part, left, depth));
    switch (type.kind) {
      case 'void':
        return print;
      case 'scalar':
        return print.text(type.name).number(type.size).text(type.encoding).flag(type.signed);
      case 'enum':
        return addEnum(print, type);
      case 'memberPointer':
        add(type.owner, BY_NAME);
        return add(type.target, BY_NAME).number(type.size);
      case 'array':
        return add(type.element).number(type.count);
      case 'qualified':
        return add(type.target).text(type.qualifier);
      case 'typedef':
        return add(type.target).text(type.name);
      case 'function':
        for (const parameter of type.parameters) add(parameter);
        return add(type.returns).flag(type.variadic);
      case 'record':
        if (hops === BY_NAME) return print.text(type.name);
        for (const base of type.bases) add(base.type);
        for (const member of type.members) add(member.type);
        // A static member may be of its own class.
        for (const member of type.staticMembers) add(member.type, hops - 1);
        return print.number((slots[LAYOUT_SLOT] ??= layoutOf(type)));
    }
  }
}

function addEnum(print: Fingerprint, { name, size, signed, enumerators }: EnumType): Fingerprint {
  for (const each of enumerators) print.text(each.name).text(each.value.toString(16));
  return print.text(name).number(size).flag(signed);
}

/** All of a record but the types of its parts. `struct` and `class` are one thing. */
function layoutOf(type: RecordType): number {
  const print = new Fingerprint().text(type.name).number(type.size);
  for (const { offset, virtual } of type.bases) print.number(offset).flag(virtual);
  for (const { name, offset, bitOffset, bitSize } of type.members) {
    print.text(name).number(offset).number(bitOffset).number(bitSize);
  }
  for (const { name, constant } of type.staticMembers) print.text(name).text(constant?.join());
  return print.flag(type.keyword === 'union').flag(type.complete).value;
}
