import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { isIntegral, isUntyped } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { UnavailableError } from '../values/unavailable';
import { constantValue, isAssignable, readBytes, type Value } from '../values/value';
import { cast, findBase } from './casts';
import { ContainerOperand } from './containers';
import { isStringLiteral } from './strings';

/** The bytes that assigning `source` would put in `target`. */
export async function assignedBytes(
  target: Value,
  source: Value,
  context: EvaluationContext,
): Promise<Uint8Array> {
  if (target.storage.kind === 'missing') throw new UnavailableError(target.storage.reason);
  if (!isAssignable(target)) {
    throw new UserError('It cannot be changed: it is in no register and no memory here.');
  }
  if (isUntyped(target.type) || isUntyped(source.type)) {
    throw new UserError('This symbol has no type. Cast it, as in (u32)name = 1.');
  }
  const [to, from] = [resolveType(target.type), resolveType(source.type)];
  const isCopy = typeName(to) === typeName(from) && sizeOf(to) === sizeOf(from);
  if (
    to.kind === 'array' &&
    isStringLiteral(source) &&
    isIntegral(to.element) &&
    sizeOf(to.element) === 1
  ) {
    return fitText(await readBytes(source, context), sizeOf(to));
  }
  if (isStringLiteral(source)) throw new UserError('Text can only be put in an array of char.');
  if (to.kind === 'array' || to.kind === 'memberPointer') {
    if (isCopy) return readBytes(source, context);
  } else if (to.kind !== 'record' || findBase(from, to, context)) {
    const converted = await cast(source, target.type, 'static', context);
    return readBytes(fittedTo(target, await readBytes(converted, context)), context);
  }
  throw new UserError(`${typeName(source.type)} cannot be assigned to ${typeName(target.type)}.`);
}

/** Whether it was text for a string class, which has been put there. */
export async function assignText(
  target: Value,
  source: Value,
  context: EvaluationContext,
): Promise<boolean> {
  const container = isStringLiteral(source) ? ContainerOperand.of(target, context) : undefined;
  if (container?.form !== 'text') return false;
  await container.setText(await readBytes(source, context));
  return true;
}

/** A constant of `target`'s type, and of its width if it is a bit field. */
export function fittedTo({ type, bitField }: Value, bytes: Uint8Array): Value {
  const value = constantValue(type, bytes);
  if (!bitField) return value;
  return { ...value, bitField: { start: bytes.length * 8 - bitField.bits, bits: bitField.bits } };
}

function fitText(terminated: Uint8Array, size: number): Uint8Array {
  if (terminated.length <= size) return terminated;
  throw new UserError(`The text needs ${terminated.length} bytes, and the array has ${size}.`);
}
