import type { Type } from '../../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { isIntegral, isUntyped } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { findSubobjects, isSameRecord, recordOf, type Subobject } from '../values/records';
import { partOf, type Value, valueAt } from '../values/value';
import { fixedOffset, hasVirtualStep, mostDerived } from '../variables/dynamic-type';
import { followPath } from '../variables/members';
import { convert, knownSize, load, type Operand, requireAddress, store } from './operand';
import type { CastStyle } from './syntax';

export async function cast(
  value: Value,
  type: Type,
  style: CastStyle,
  context: EvaluationContext,
): Promise<Value> {
  const resolved = resolveType(type);
  if (resolved.kind === 'pointer' && resolved.sigil !== '*') {
    const viewed = await viewAs(value, resolved.target, style, context);
    if (!viewed) throw new UserError(`The object is no ${typeName(resolved.target)}.`);
    return viewed;
  }
  // As in gdb, casting a symbol without a type says what is stored there.
  if (isUntyped(value.type)) return partOf(value, type, 0);
  if (resolved.kind === 'record' || resolved.kind === 'array') {
    if (value.storage.kind !== 'memory' && knownSize(type, context) > sizeOf(value.type)) {
      const remedy = 'To see what is at an address, cast it to a pointer.';
      throw new UserError(`${typeName(value.type)} cannot become ${typeName(type)}. ${remedy}`);
    }
    return (await viewAs(value, type, 'static', context)) ?? value;
  }
  return store(await convertOperand(await load(value, context), type, style, context));
}

/** Like `convert`, and moves a pointer between a class and its bases. */
async function convertOperand(
  operand: Operand,
  type: Type,
  style: CastStyle,
  context: EvaluationContext,
): Promise<Operand> {
  const converted = convert(operand, type);
  if (operand.kind !== 'pointer' || converted.kind !== 'pointer' || operand.value === 0n) {
    return converted;
  }
  const object = valueAt(operand.target, Number(operand.value));
  const viewed = await viewAs(object, converted.target, style, context);
  return { ...converted, value: BigInt(viewed ? requireAddress(viewed) : 0) };
}

/** Pointers to a class and to its base are compared as pointers to the base. */
export async function toCommonBase(
  [x, y]: [Operand, Operand],
  context: EvaluationContext,
): Promise<[Operand, Operand]> {
  if (x.kind !== 'pointer' || y.kind !== 'pointer') return [x, y];
  if (findBase(x.target, y.target, context))
    return [await convertOperand(x, y.type, 'static', context), y];
  if (findBase(y.target, x.target, context))
    return [x, await convertOperand(y, x.type, 'static', context)];
  return [x, y];
}

/** Whether one arm of `?:` takes the other's pointer type, as `0` and a derived pointer do. */
export function becomesPointerLike(arm: Value, other: Type, context: EvaluationContext): boolean {
  const [from, to] = [resolveType(arm.type), resolveType(other)];
  if (to.kind !== 'pointer') return false;
  if (from.kind !== 'pointer') return isIntegral(from);
  return (findBase(from.target, to.target, context)?.path.length ?? 0) > 0;
}

/** Where `base` lies in `derived`, if both are classes and it lies there at all. */
export function findBase(
  derived: Type,
  base: Type,
  context: EvaluationContext,
): Subobject | undefined {
  const [outer, inner] = [recordOf(derived, context), recordOf(base, context)];
  if (!outer || !inner) return undefined;
  const [found, another] = findSubobjects(outer, (record) => isSameRecord(record, inner), context);
  if (another)
    throw new UserError(`${typeName(base)} is a base of ${typeName(derived)} more than once.`);
  return found;
}

/** The same object as another type. Undefined where a `dynamic_cast` fails. */
async function viewAs(
  object: Value,
  type: Type,
  style: CastStyle,
  context: EvaluationContext,
): Promise<Value | undefined> {
  if (object.bitField) throw new UserError('A bit field has no address.');
  if (style === 'reinterpret') return partOf(object, type, 0);
  const upwards = findBase(object.type, type, context);
  if (upwards) return { ...(await followPath(object, upwards.path, context)), type };
  if (style === 'static') {
    const path = findBase(type, object.type, context)?.path ?? [];
    if (!hasVirtualStep(path)) return partOf(object, type, -fixedOffset(path));
  }
  const whole = await mostDerived(object, context);
  const across = findBase(whole.type, type, context);
  if (across) return { ...(await followPath(whole, across.path, context)), type };
  if (style === 'dynamic') return undefined;
  throw new UserError(`The object is not known to be part of any ${typeName(type)}.`);
}
