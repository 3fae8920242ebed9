import type { Type } from '../../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { BOOL, INT } from '../values/builtin-types';
import { currentUnit, type EvaluationContext } from '../values/context';
import { commonType, convert, knownSize, type Operand, promoted, wrapped } from './operand';

type Comparable = number | bigint;

const COMPARISONS = new Map<string, (a: Comparable, b: Comparable) => boolean>([
  ['==', (a, b) => a === b],
  ['!=', (a, b) => a !== b],
  ['<', (a, b) => a < b],
  ['<=', (a, b) => a <= b],
  ['>', (a, b) => a > b],
  ['>=', (a, b) => a >= b],
]);
const ON_FLOATS = new Map<string, (a: number, b: number) => number>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
]);
const ON_INTEGERS = new Map<string, (a: bigint, b: bigint) => bigint>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / divisor(b)],
  ['%', (a, b) => a % divisor(b)],
  ['&', (a, b) => a & b],
  ['|', (a, b) => a | b],
  ['^', (a, b) => a ^ b],
]);

export function isComparison(operator: string): boolean {
  return COMPARISONS.has(operator);
}

/** An `int` in C, a `bool` anywhere else. */
export function truth(holds: boolean, context: EvaluationContext): Operand {
  const type = currentUnit(context)?.language === 'c' ? INT : BOOL;
  return { kind: 'integer', type, value: holds ? 1n : 0n };
}

export function applyUnary(operator: string, operand: Operand): Operand {
  if (operand.kind === 'pointer' || (operand.kind === 'float' && operator === '~')) {
    throw new UserError(`This operator does not take ${typeName(operand.type)}.`);
  }
  const type = promoted(operand.type);
  if (operator === '+') return convert(operand, type);
  if (operand.kind === 'float') return { kind: 'float', type, value: -operand.value };
  return wrapped(type, operator === '-' ? -operand.value : ~operand.value);
}

export function applyBinary(
  operator: string,
  left: Operand,
  right: Operand,
  context: EvaluationContext,
): Operand {
  const result =
    left.kind === 'pointer' || right.kind === 'pointer'
      ? onPointers(operator, left, right, context)
      : onNumbers(operator, left, right, context);
  if (result) return result;
  const types = `${typeName(left.type)} and ${typeName(right.type)}`;
  throw new UserError(`This operator does not take ${types}.`);
}

function onNumbers(
  operator: string,
  left: Operand,
  right: Operand,
  context: EvaluationContext,
): Operand | undefined {
  if (operator === '<<' || operator === '>>') return shift(operator, left, right);
  const type = commonType(left.type, right.type);
  const [a, b] = [convert(left, type).value, convert(right, type).value];
  const compare = COMPARISONS.get(operator);
  if (compare) return truth(compare(a, b), context);
  if (typeof a === 'bigint' && typeof b === 'bigint') {
    const value = ON_INTEGERS.get(operator)?.(a, b);
    return value === undefined ? undefined : wrapped(type, value);
  }
  const value = ON_FLOATS.get(operator)?.(Number(a), Number(b));
  return value === undefined ? undefined : convert({ kind: 'float', type, value }, type);
}

function shift(operator: string, left: Operand, right: Operand): Operand | undefined {
  if (left.kind !== 'integer' || right.kind !== 'integer') return undefined;
  if (right.value < 0n) throw new UserError('The shift count is negative.');
  const type = promoted(left.type);
  const count = right.value < sizeOf(type) * 8 ? right.value : 64n;
  return wrapped(type, operator === '<<' ? left.value << count : left.value >> count);
}

function onPointers(
  operator: string,
  left: Operand,
  right: Operand,
  context: EvaluationContext,
): Operand | undefined {
  if (left.kind === 'float' || right.kind === 'float') return undefined;
  const compare = COMPARISONS.get(operator);
  const [a, b] = [BigInt.asUintN(32, left.value), BigInt.asUintN(32, right.value)];
  if (compare) return truth(compare(a, b), context);
  if (left.kind === 'pointer' && right.kind === 'pointer') {
    const stride = strideOf(left.target, context);
    if (operator !== '-' || stride !== strideOf(right.target, context)) return undefined;
    return wrapped(INT, BigInt.asIntN(32, a - b) / stride);
  }
  const [base, count] = left.kind === 'pointer' ? [left, right] : [right, left];
  if (base.kind !== 'pointer') return undefined;
  if (operator !== '+' && (operator !== '-' || base !== left)) return undefined;
  const distance = count.value * strideOf(base.target, context);
  return {
    ...base,
    value: BigInt.asUintN(32, base.value + (operator === '+' ? distance : -distance)),
  };
}

/** As in GNU C, `void *` and code pointers move by bytes. */
function strideOf(target: Type, context: EvaluationContext): bigint {
  const { kind } = resolveType(target);
  return kind === 'void' || kind === 'function' ? 1n : BigInt(knownSize(target, context) || 1);
}

function divisor(value: bigint): bigint {
  if (value === 0n) throw new UserError('Division by zero.');
  return value;
}
