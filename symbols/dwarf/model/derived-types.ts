import type { Type } from '../../model';
import { POINTER_SIZE, VOID } from '../../model/type-tools';
import { At, Tag } from '../constants';
import type { Entry } from '../entries/entry';
import { readBound, type Bound } from './array-bounds';
import { qualifiedName } from './names';
import { sizeAttribute } from './scalars';
import type { Types } from './types';

/** A type that is made from another: a pointer, an array, a typedef and their kin. */
export function readDerivedType(entry: Entry, types: Types): Type {
  const target = entry.unit.lazy(VOID, () => types.typeOf(entry));
  const withTarget = <const T extends object>(fields: T): T & { target: Type } =>
    Object.defineProperty(fields, 'target', { get: target, enumerable: true }) as T & {
      target: Type;
    };
  switch (entry.tag) {
    case Tag.pointerType:
      return withTarget({ kind: 'pointer', sigil: '*' });
    case Tag.referenceType:
      return withTarget({ kind: 'pointer', sigil: '&' });
    case Tag.rvalueReferenceType:
      return withTarget({ kind: 'pointer', sigil: '&&' });
    case Tag.constType:
      return withTarget({ kind: 'qualified', qualifier: 'const' });
    case Tag.volatileType:
      return withTarget({ kind: 'qualified', qualifier: 'volatile' });
    case Tag.typedef:
      return withTarget({ kind: 'typedef', name: qualifiedName(entry) ?? '<unnamed type>' });
    case Tag.unspecifiedType:
      return readUnspecified(entry);
    case Tag.ptrToMemberType:
      return readMemberPointer(entry, types, target);
    case Tag.arrayType:
      return readArray(entry, target);
    case Tag.subroutineType:
      return readFunction(entry, types, target);
    default:
      return VOID;
  }
}

function readUnspecified(entry: Entry): Type {
  const name = entry.string(At.name);
  if (name !== 'decltype(nullptr)') return VOID;
  return { kind: 'typedef', name, target: { kind: 'pointer', sigil: '*', target: VOID } };
}

function readMemberPointer(entry: Entry, types: Types, target: () => Type): Type {
  const owner = entry.unit.lazy(VOID, () => {
    const record = entry.reference(At.containingType);
    return record ? types.at(record) : VOID;
  });
  // A pointer to a method is an address and an adjustment of `this`.
  const words = entry.reference(At.type)?.tag === Tag.subroutineType ? 2 : 1;
  return {
    kind: 'memberPointer',
    size: sizeAttribute(entry) ?? words * POINTER_SIZE,
    get owner() {
      return owner();
    },
    get target() {
      return target();
    },
  };
}

function readArray(entry: Entry, innermost: () => Type): Type {
  const bounds = entry.children.filter(({ tag }) => tag === Tag.subrangeType).map(readBound);
  const wrap = (element: () => Type, bound: Bound): (() => Type) => {
    const array: Type = {
      kind: 'array',
      get element() {
        return element();
      },
      ...bound,
    };
    return () => array;
  };
  return (bounds.length > 0 ? bounds : [{}]).reduceRight(wrap, innermost)();
}

function readFunction(entry: Entry, types: Types, returns: () => Type): Type {
  const { children } = entry;
  const parameters = entry.unit.lazy([], () =>
    children
      .filter((child) => child.tag === Tag.formalParameter && !child.flag(At.artificial))
      .map(types.typeOf),
  );
  return {
    kind: 'function',
    get returns() {
      return returns();
    },
    get parameters() {
      return parameters();
    },
    variadic: children.some(({ tag }) => tag === Tag.unspecifiedParameters),
  };
}
