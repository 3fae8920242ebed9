import type { Location, SourcePosition, Variable } from '../../model';
import { VOID } from '../../model/type-tools';
import { At, Tag } from '../constants';
import type { Entry } from '../entries/entry';
import { readOperations } from '../expressions/operations';
import type { Context } from './context';
import { variableLocation } from './locations';
import { bareName, linkageName, qualifiedName } from './names';

const NOWHERE: Location = { entries: [], coarse: false };

/** Nothing for a variable with no name or type, or for a declaration of one that is defined elsewhere. */
export function readVariable(
  entry: Entry,
  isInFunction: boolean,
  context: Context,
): Variable | undefined {
  const name = isInFunction ? bareName(entry) : qualifiedName(entry);
  if (name === undefined || isDeclaration(entry, isInFunction)) return undefined;
  const { unit } = entry;
  // `-g1` gives a global no type, and then its symbol says as much.
  if (unit.producer?.startsWith('GNU ') && !entry.holderOf(At.type).has(At.type)) return undefined;
  const type = unit.lazy(VOID, () => context.types.typeOf(entry));
  const location = unit.lazy(NOWHERE, () => variableLocation(entry, context.measure));
  const declaration = unit.lazy(undefined, () => declarationOf(entry, context));
  const mangled = linkageName(entry);
  return {
    name,
    ...(mangled !== undefined && { linkageName: mangled }),
    role: roleOf(entry, isInFunction),
    get type() {
      return type();
    },
    get location() {
      return location();
    },
    get declaration() {
      return declaration();
    },
  };
}

export function declarationOf(entry: Entry, context: Context): SourcePosition | undefined {
  // A definition repeats only what differs from its declaration.
  const number = (attribute: number): number | undefined =>
    entry.holderOf(attribute).number(attribute);
  const { unit } = entry.holderOf(At.declFile);
  return context.position(unit, number(At.declFile), number(At.declLine), number(At.declColumn));
}

function isDeclaration(entry: Entry, isInFunction: boolean): boolean {
  if (entry.has(At.location) || entry.has(At.constValue)) return false;
  // An `extern` inside an inlined function is marked as such on its abstract entry only.
  const holder = isInFunction ? entry.holderOf(At.declaration) : entry;
  return holder.flag(At.declaration);
}

function roleOf(entry: Entry, isInFunction: boolean): Variable['role'] {
  if (entry.tag === Tag.formalParameter) return 'parameter';
  if (!isInFunction) return entry.holderOf(At.external).flag(At.external) ? 'global' : 'static';
  // The converter marks statics, since one that was stripped has no address to show for it.
  if (entry.unit.dialect === 'converted' && entry.has(At.external)) return 'static';
  const code = entry.holderOf(At.location).block(At.location);
  const [first, ...rest] = code ? readOperations(code, entry.unit) : [];
  return first?.op === 'address' && rest.length === 0 ? 'static' : 'local';
}
