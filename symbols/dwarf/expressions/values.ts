import type { BinaryOperator, UnaryOperator } from './operations';

/** Ends the evaluation of one piece: something that it needs cannot be known. */
export class Unavailable extends Error {}

export interface ValueType {
  readonly size: number;
  /** A generic value is an address-sized integer whose sign depends on the operation. */
  readonly kind: 'generic' | 'signed' | 'unsigned' | 'float';
}

/** An element of the expression stack. */
export interface Value {
  readonly type: ValueType;
  /** Its bit pattern, never negative. */
  readonly bits: bigint;
}

export const GENERIC: ValueType = { size: 4, kind: 'generic' };
export const DOUBLE: ValueType = { size: 8, kind: 'float' };

export function integer(value: bigint | number, type = GENERIC): Value {
  return { type, bits: BigInt.asUintN(8 * type.size, BigInt(value)) };
}

/** A type narrower than the bytes takes the last of them. */
export function fromBytes(bytes: Uint8Array, type = GENERIC): Value {
  return integer(
    bytes.reduce((high, byte) => (high << 8n) | BigInt(byte), 0n),
    type,
  );
}

export function toBytes({ type, bits }: Value): Uint8Array {
  return Uint8Array.from({ length: type.size }, (_, index) =>
    Number((bits >> BigInt(8 * (type.size - 1 - index))) & 0xffn),
  );
}

function float(value: number, type: ValueType): Value {
  const view = floatView(new Uint8Array(type.size));
  if (type.size === 4) view.setFloat32(0, value);
  else view.setFloat64(0, value);
  return fromBytes(new Uint8Array(view.buffer), type);
}

function floatOf(value: Value): number {
  const view = floatView(toBytes(value));
  return value.type.size === 4 ? view.getFloat32(0) : view.getFloat64(0);
}

function floatView(bytes: Uint8Array): DataView {
  if (bytes.length !== 4 && bytes.length !== 8) throw new Unavailable();
  return new DataView(bytes.buffer);
}

function signedOf({ type, bits }: Value): bigint {
  return BigInt.asIntN(8 * type.size, bits);
}

/** The number that an integer stands for in comparisons and division. */
function numberOf(value: Value): bigint {
  return value.type.kind === 'unsigned' ? value.bits : signedOf(value);
}

export function convert(value: Value, type: ValueType): Value {
  if (value.type.kind !== 'float') {
    const number = value.type.kind === 'signed' ? signedOf(value) : value.bits;
    if (type.kind !== 'float') return integer(number, type);
    // By way of a double it would be rounded twice.
    if (type.size === 4 && BigInt(Number(number)) !== number) throw new Unavailable();
    return float(Number(number), type);
  }
  const number = floatOf(value);
  if (type.kind === 'float') return float(number, type);
  if (!Number.isFinite(number)) throw new Unavailable();
  const result = integer(Math.trunc(number), type);
  // Out of range, the result is whatever the compiled code made of it.
  if (numberOf(result) !== BigInt(Math.trunc(number))) throw new Unavailable();
  return result;
}

export function applyUnary(operator: UnaryOperator, value: Value): Value {
  const { type } = value;
  if (type.kind === 'float') {
    if (operator === 'not') throw new Unavailable();
    return float(operator === 'abs' ? Math.abs(floatOf(value)) : -floatOf(value), type);
  }
  if (operator === 'not') return integer(~value.bits, type);
  const number = numberOf(value);
  return integer(operator === 'neg' || number < 0n ? -number : number, type);
}

export function applyBinary(operator: BinaryOperator, left: Value, right: Value): Value {
  const isFloat = left.type.kind === 'float';
  if (isFloat !== (right.type.kind === 'float')) throw new Unavailable();
  if (left.type.size !== right.type.size && !operator.startsWith('sh')) throw new Unavailable();
  const operand = isFloat ? floatOf : numberOf;
  const verdict = compare(operator, operand(left), operand(right));
  if (verdict !== undefined) return integer(Number(verdict));
  if (isFloat) return float(calculateFloat(operator, floatOf(left), floatOf(right)), left.type);
  return integer(calculateInteger(operator, left, right), left.type);
}

function compare(
  operator: BinaryOperator,
  a: number | bigint,
  b: number | bigint,
): boolean | undefined {
  const verdicts: Partial<Record<BinaryOperator, boolean>> = {
    eq: a === b,
    ne: a !== b,
    lt: a < b,
    le: a <= b,
    gt: a > b,
    ge: a >= b,
  };
  return verdicts[operator];
}

function calculateFloat(operator: BinaryOperator, a: number, b: number): number {
  if (operator === 'plus') return a + b;
  if (operator === 'minus') return a - b;
  if (operator === 'mul') return a * b;
  if (operator === 'div') return a / b;
  throw new Unavailable();
}

function calculateInteger(operator: BinaryOperator, left: Value, right: Value): bigint {
  const [a, b] = [left.bits, right.bits];
  const width = BigInt(8 * left.type.size);
  const shift = b < width ? b : width;
  if ((operator === 'div' || operator === 'mod') && b === 0n) throw new Unavailable();
  switch (operator) {
    case 'plus':
      return a + b;
    case 'minus':
      return a - b;
    case 'mul':
      return a * b;
    case 'div':
      return numberOf(left) / numberOf(right);
    case 'mod':
      return left.type.kind === 'signed' ? signedOf(left) % signedOf(right) : a % b;
    case 'and':
      return a & b;
    case 'or':
      return a | b;
    case 'xor':
      return a ^ b;
    case 'shl':
      return a << shift;
    case 'shr':
      return a >> shift;
    default:
      return signedOf(left) >> shift;
  }
}
