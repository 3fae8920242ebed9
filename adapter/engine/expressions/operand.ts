import type { ScalarType, Type } from '../../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import {
  DOUBLE,
  FLOAT,
  INT,
  isFloat,
  isIntegral,
  isSigned,
  isUntyped,
  LONG_LONG,
  pointerTo,
  UNSIGNED,
  UNSIGNED_LONG_LONG,
} from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { recordOf } from '../values/records';
import { UnavailableError } from '../values/unavailable';
import {
  startOf,
  floatValue,
  integerValue,
  readFloat,
  readInteger,
  type Value,
} from '../values/value';

/** A number or pointer that has been read. */
export type Operand =
  | { readonly kind: 'integer'; readonly type: Type; readonly value: bigint }
  | { readonly kind: 'pointer'; readonly type: Type; readonly value: bigint; readonly target: Type }
  | { readonly kind: 'float'; readonly type: Type; readonly value: number };

/** Arrays and functions become pointers. With `dry`, nothing is read and only the type is true. */
export async function load(
  value: Value,
  context: EvaluationContext,
  dry = false,
): Promise<Operand> {
  const { type } = value;
  const resolved = resolveType(type);
  if (resolved.kind === 'array' || resolved.kind === 'function') {
    const target = resolved.kind === 'array' ? resolved.element : type;
    return pointer(target, dry ? 1 : requireAddress(value));
  }
  if (isFloat(type))
    return { kind: 'float', type, value: dry ? 1 : await readFloat(value, context) };
  if (resolved.kind !== 'pointer' && !isIntegral(type)) {
    throw new UserError(
      isUntyped(type)
        ? 'This symbol has no type. Cast it, as in (u32)name or (f32 *)&name.'
        : `A number or pointer is needed here, not ${typeName(type)}.`,
    );
  }
  const integer = dry ? 1n : await readInteger(value, context);
  if (resolved.kind === 'pointer') {
    return { kind: 'pointer', type, value: integer, target: resolved.target };
  }
  // A bit field is promoted by its width, whatever its type.
  const bits = resolved.kind === 'enum' ? undefined : value.bitField?.bits;
  if (bits === undefined || bits > 32) return { kind: 'integer', type, value: integer };
  return { kind: 'integer', type: bits < 32 || isSigned(type) ? INT : UNSIGNED, value: integer };
}

export function store(operand: Operand): Value {
  return operand.kind === 'float'
    ? floatValue(operand.type, operand.value)
    : integerValue(operand.type, operand.value);
}

export function pointer(target: Type, address: number | bigint): Operand {
  return {
    kind: 'pointer',
    type: pointerTo(target),
    value: BigInt.asUintN(32, BigInt(address)),
    target,
  };
}

export function isZero({ value }: Operand): boolean {
  return value === 0 || value === 0n;
}

export function requireAddress(value: Value): number {
  if (value.storage.kind === 'missing') throw new UnavailableError(value.storage.reason);
  if (value.bitField) throw new UserError('A bit field has no address.');
  const address = startOf(value);
  if (address === undefined) throw new UserError('This is not in memory, so it has no address.');
  return address;
}

/** Throws for a type whose size the debug info does not give. */
export function knownSize(type: Type, context: EvaluationContext): number {
  const record = recordOf(type, context);
  const size = sizeOf(record ?? type);
  if (size > 0 || record?.complete) return size;
  throw new UserError(`The size of ${typeName(type)} is not known.`);
}

/** C's integer promotion. `long` is as wide as `int`, so the two are not told apart. */
export function promoted(type: Type): ScalarType {
  const size = sizeOf(type);
  if (isFloat(type)) return size === 4 ? FLOAT : DOUBLE;
  if (size > 4) return isSigned(type) ? LONG_LONG : UNSIGNED_LONG_LONG;
  if (size < 4 || isSigned(type)) return INT;
  // GCC stores an enum with no negative value as unsigned, but C++ promotes by the values.
  const resolved = resolveType(type);
  const fitsInt = resolved.kind === 'enum' && resolved.enumerators.every((e) => e.value < 2 ** 31);
  return fitsInt ? INT : UNSIGNED;
}

/** C's usual arithmetic conversions. */
export function commonType(left: Type, right: Type): ScalarType {
  const types = [promoted(left), promoted(right)];
  const byRank = [DOUBLE, FLOAT, UNSIGNED_LONG_LONG, LONG_LONG, UNSIGNED];
  return byRank.find((type) => types.includes(type)) ?? INT;
}

export function convert(operand: Operand, type: Type): Operand {
  const resolved = resolveType(type);
  const { value } = operand;
  if (isFloat(type)) {
    if (operand.kind === 'pointer') throw new UserError('A pointer cannot become a float.');
    return { kind: 'float', type, value: sizeOf(type) === 4 ? toSingle(value) : Number(value) };
  }
  if (resolved.kind === 'pointer') {
    if (typeof value === 'number') throw new UserError('A float cannot become a pointer.');
    return { kind: 'pointer', type, value: BigInt.asUintN(32, value), target: resolved.target };
  }
  if (!isIntegral(type)) {
    throw new UserError(`${typeName(operand.type)} cannot become ${typeName(type)}.`);
  }
  if (resolved.kind === 'scalar' && resolved.encoding === 'bool') {
    return { kind: 'integer', type, value: isZero(operand) ? 0n : 1n };
  }
  return wrapped(type, typeof value === 'number' ? truncate(value, type) : value);
}

export function wrapped(type: Type, value: bigint): Operand {
  const bits = sizeOf(type) * 8;
  return {
    kind: 'integer',
    type,
    value: BigInt[isSigned(type) ? 'asIntN' : 'asUintN'](bits, value),
  };
}

/** Going through a double would round a 64-bit integer twice; a sticky low bit prevents that. */
function toSingle(value: number | bigint): number {
  if (typeof value === 'number' || BigInt.asIntN(53, value) === value)
    return Math.fround(Number(value));
  const sticky = (value & 0xfffn) === 0n ? 0n : 0x800n;
  return Math.fround(Number((value & ~0xfffn) | sticky));
}

/** Out of range, the result sticks at the nearest limit, as that of `fctiwz` does. */
function truncate(value: number, type: Type): bigint {
  const bits = BigInt(Math.max(sizeOf(type), 4) * 8);
  const lowest = -(1n << (bits - 1n));
  const highest = isSigned(type) || sizeOf(type) < 4 ? -lowest - 1n : (1n << bits) - 1n;
  if (Number.isNaN(value) || value <= lowest) return lowest;
  return value >= highest ? highest : BigInt(Math.trunc(value));
}
