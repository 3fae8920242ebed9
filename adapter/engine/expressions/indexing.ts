import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { INT, isIntegral, isUntyped } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { recordOf } from '../values/records';
import { partOf, pointeeOf, type Value, valueAt } from '../values/value';
import { knownSize, load } from './operand';

/** All of a Wii's memory is less. */
const MAX_REPEAT_BYTES = 1 << 27;

/** `*value`. An integer is taken as the address of an `int`, as in gdb. */
export async function dereference(
  value: Value,
  context: EvaluationContext,
  dry: boolean,
): Promise<Value> {
  const type = resolveType(value.type);
  if (type.kind === 'array') return partOf(value, type.element, 0);
  if (type.kind === 'function') return value;
  if (type.kind === 'pointer') {
    if (resolveType(type.target).kind === 'void') {
      throw new UserError('A void pointer has no target type. Cast it, as in (u32 *)pointer.');
    }
    return dry ? valueAt(type.target, 0) : pointeeOf(value, context);
  }
  if (!isIntegral(type) && !isUntyped(type))
    throw new UserError(`${typeName(value.type)} is no pointer.`);
  return valueAt(INT, Number(BigInt.asUintN(32, BigInt((await load(value, context, dry)).value))));
}

export function isIndexable({ type }: Value): boolean {
  return ['array', 'pointer'].includes(resolveType(type).kind);
}

/** The element `index` places on from `first`. */
export function elementFrom(first: Value, index: bigint, context: EvaluationContext): Value {
  const distance = BigInt.asIntN(32, index * BigInt(knownSize(first.type, context)));
  return partOf(first, first.type, Number(distance));
}

/** `first@count`: the array that starts with `first`. */
export function arrayFrom(first: Value, count: bigint, context: EvaluationContext): Value {
  if (first.storage.kind === 'bytes' || first.storage.kind === 'register' || first.bitField) {
    throw new UserError('Only what is in memory can start an array.');
  }
  const size = knownSize(first.type, context);
  const most = Math.floor(MAX_REPEAT_BYTES / Math.max(size, 1));
  if (count < 1 || count > most) throw new UserError(`The count must be from 1 to ${most}.`);
  const element =
    size === sizeOf(first.type) ? first.type : (recordOf(first.type, context) ?? first.type);
  return partOf(first, { kind: 'array', element, count: Number(count) }, 0);
}
