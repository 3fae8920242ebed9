import type { Prototype, Type } from '../../model';
import { POINTER_SIZE } from '../../model/type-tools';
import { At, Tag } from '../constants';
import type { Entry } from '../entries/entry';
import { readOperations } from '../expressions/operations';
import { bareName, linkageName } from './names';

const DEFAULTED_IN_CLASS = 1;

/** An optimised copy lists its parameters in any order, so they come from the declaration. */
export function readPrototype(entry: Entry, typeOf: (entry: Entry) => Type): Prototype {
  const { declaration } = entry;
  const children = declaration.children.flatMap((child) =>
    child.tag === Tag.gnuFormalParameterPack ? child.children : child,
  );
  const all = children.filter(({ tag }) => tag === Tag.formalParameter);
  const self = all[0]?.flag(At.artificial) ? all[0] : undefined;
  const code = declaration.block(At.vtableElemLocation);
  const [slot] = code ? readOperations(code, declaration.unit) : [];
  return {
    name: bareName(entry) ?? '',
    linkageName: linkageName(entry),
    type: {
      kind: 'function',
      returns: typeOf(entry),
      parameters: all.filter((each) => !each.flag(At.artificial)).map(typeOf),
      variadic: children.some(({ tag }) => tag === Tag.unspecifiedParameters),
    },
    self: self && typeOf(self),
    vtableOffset: slot?.op === 'constant' ? Number(slot.value) * POINTER_SIZE : undefined,
    isImplicit:
      declaration.flag(At.artificial) || declaration.number(At.defaulted) === DEFAULTED_IN_CLASS,
  };
}
