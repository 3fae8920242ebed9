import { demangle } from '../../../symbols/demangle';
import { splitSignature } from '../../../symbols/demangle/signature';
import {
  FIRST_FLOAT_REGISTER,
  type FunctionInfo,
  type Type,
  type Variable,
} from '../../../symbols/model';
import { resolveType, sizeOf } from '../../../symbols/model/type-tools';
import { isFloat } from '../values/builtin-types';

const LAST_ARGUMENT_REGISTER = 10;
const LAST_FLOAT_ARGUMENT_REGISTER = FIRST_FLOAT_REGISTER + 8;
/** A struct up to this size comes back in r3 and r4 or in memory, by the compiler's settings. */
export const MAX_REGISTER_STRUCT = 8;

export interface ArgumentRegisters {
  /** One, or the high and low words of a 64-bit integer. */
  readonly registers: readonly number[];
  /** The register holds the address of a copy. */
  readonly indirect: boolean;
}

export function isAggregate(type: Type): boolean {
  const resolved = resolveType(type);
  return resolved.kind === 'record' || (resolved.kind === 'memberPointer' && resolved.size > 4);
}

/** Where the System V ABI and the EABI pass a parameter, if in registers and beyond doubt. */
export function argumentRegisters(
  info: FunctionInfo,
  wanted: Variable,
): ArgumentRegisters | undefined {
  const parameters = info.body.variables.filter(({ role }) => role === 'parameter');
  const hasThis = parameters[0]?.name === 'this';
  const isThis = hasThis && wanted === parameters[0];
  if (!isThis && !listsEveryParameter(info, parameters.length - Number(hasThis))) return undefined;
  const returnsStruct = isAggregate(info.returns);
  // CodeWarrior leaves out an unused `this`, and a constructor may take a hidden argument.
  const wordsInDoubt =
    (returnsStruct && sizeOf(info.returns) <= MAX_REGISTER_STRUCT) ||
    (!hasThis && info.name.includes('::') && wanted.location.coarse) ||
    (!isThis && hasThis && constructsVirtualBases(info, parameters[0]?.type));
  let word = returnsStruct ? 4 : 3;
  let float = FIRST_FLOAT_REGISTER + 1;
  for (const parameter of parameters) {
    const indirect = isAggregate(parameter.type);
    const size = indirect ? 4 : sizeOf(parameter.type);
    if (size === 0 || size > 8) return undefined;
    if (isFloat(parameter.type)) {
      if (parameter === wanted && float <= LAST_FLOAT_ARGUMENT_REGISTER) {
        return { registers: [float], indirect };
      }
      float++;
      continue;
    }
    // A pair starts at an odd register.
    const registers = size === 8 ? [word | 1, (word | 1) + 1] : [word];
    word = Math.max(...registers) + 1;
    if (parameter === wanted && !wordsInDoubt && word <= LAST_ARGUMENT_REGISTER + 1) {
      return { registers, indirect };
    }
  }
  return undefined;
}

export function mayStartPair(info: FunctionInfo, register: number): boolean {
  if (register % 2 === 0) return false;
  return info.body.variables.some((variable) => {
    const { role, type } = variable;
    if (role !== 'parameter' || isFloat(type) || isAggregate(type) || sizeOf(type) <= 4)
      return false;
    return (argumentRegisters(info, variable)?.registers[0] ?? register) === register;
  });
}

/** Debug info may leave out a parameter that has no name; the mangled name does not. */
function listsEveryParameter({ linkageName }: FunctionInfo, listed: number): boolean {
  let list = linkageName && splitSignature(demangle(linkageName)).parameters;
  if (list === undefined) return true;
  const innermostBrackets = /\([^()]*\)|<[^<>]*>/g;
  while (innermostBrackets.test(list)) list = list.replace(innermostBrackets, '');
  const types = list.split(',').filter((type) => !['', 'void', '...'].includes(type.trim()));
  return types.length === listed;
}

function constructsVirtualBases(info: FunctionInfo, self: Type | undefined): boolean {
  const [last, owner] = splitSignature(info.name).components.toReversed();
  const pointer = self && resolveType(self);
  if (pointer?.kind !== 'pointer' || last !== owner?.replace(/<.*/, '')) return false;
  const classes = new Set([resolveType(pointer.target)]);
  for (const record of classes) {
    for (const base of record.kind === 'record' ? record.bases : []) {
      if (base.virtual) return true;
      classes.add(resolveType(base.type));
    }
  }
  return false;
}
