import type { Type } from '../../../symbols/model';
import { resolveType, sizeOf, VOID } from '../../../symbols/model/type-tools';
import { isSigned } from './builtin-types';
import { type EvaluationContext, memoryOf } from './context';
import { fromFloat, fromInteger, toFloat, toUnsigned, toWord } from './numbers';
import {
  type BitRange,
  isWritable,
  readBits,
  readStorage,
  type Storage,
  writeBits,
  writeStorage,
} from './storage';

/** A typed part of some storage. Making one reads nothing. */
export interface Value {
  readonly type: Type;
  readonly storage: Storage;
  readonly offset: number;
  /** For a bit field, counted from the byte at `offset`. */
  readonly bitField?: BitRange;
}

export function valueAt(type: Type, address: number): Value {
  return { type, storage: { kind: 'memory', address: address >>> 0 }, offset: 0 };
}

export function constantValue(type: Type, bytes: Uint8Array): Value {
  return { type, storage: { kind: 'bytes', bytes }, offset: 0 };
}

/** What a `void` function gives. */
export const NO_VALUE = constantValue(VOID, new Uint8Array());

export function integerValue(type: Type, value: bigint | number): Value {
  return constantValue(type, fromInteger(BigInt(value), sizeOf(type)));
}

export function floatValue(type: Type, value: number): Value {
  return constantValue(type, fromFloat(value, sizeOf(type)));
}

export function missingValue(type: Type, reason: string): Value {
  return { type, storage: { kind: 'missing', reason }, offset: 0 };
}

/** An element, member or base that lies `offset` bytes into a value. */
export function partOf(whole: Value, type: Type, offset: number): Value {
  const start = whole.offset + offset;
  const { storage } = whole;
  const piece =
    storage.kind === 'pieces' &&
    storage.pieces.find(
      (p) => p.start === start * 8 && p.bits === sizeOf(type) * 8 && p.skip === 0,
    );
  return piece ? { type, storage: piece.storage, offset: 0 } : { type, storage, offset: start };
}

/** Where a value starts. Unlike `addressOf`, it never has to look for a class's definition. */
export function startOf({ storage, offset, bitField }: Value): number | undefined {
  if (storage.kind !== 'memory') return undefined;
  return (storage.address + offset + Math.floor((bitField?.start ?? 0) / 8)) >>> 0;
}

/** Where it starts, or did when it was copied out of the game. */
export function originOf(value: Value): number | undefined {
  const { storage, offset } = value;
  return storage.kind === 'bytes' && storage.origin ? storage.origin + offset : startOf(value);
}

/** The bytes that a value occupies, where it lies in memory. */
export function addressOf(value: Value): { address: number; size: number } | undefined {
  const address = startOf(value);
  if (address === undefined) return undefined;
  const { start, bits } = bitsOf(value);
  return { address, size: Math.ceil(((start % 8) + bits) / 8) };
}

/** The value as it would be if the memory that `addressOf` names held these bytes. */
export function withBytes(value: Value, bytes: Uint8Array): Value {
  const copy = constantValue(value.type, bytes);
  const field = value.bitField;
  return field ? { ...copy, bitField: { start: field.start % 8, bits: field.bits } } : copy;
}

export function isAssignable(value: Value): boolean {
  return isWritable(value.storage, bitsOf(value));
}

/** A bit field comes widened to its type. Rejects with `UnavailableError`. */
export async function readBytes(value: Value, context: EvaluationContext): Promise<Uint8Array> {
  const size = sizeOf(value.type);
  if (!value.bitField) return readStorage(value.storage, memoryOf(context), value.offset, size);
  const field = await readBits(value.storage, memoryOf(context), bitsOf(value));
  const widened = isSigned(value.type) ? BigInt.asIntN(value.bitField.bits, field) : field;
  return fromInteger(widened, size);
}

export function writeBytes(
  value: Value,
  bytes: Uint8Array,
  context: EvaluationContext,
): Promise<void> {
  return value.bitField
    ? writeBits(value.storage, memoryOf(context), bitsOf(value), toUnsigned(bytes))
    : writeStorage(value.storage, memoryOf(context), value.offset, bytes);
}

export async function readInteger(value: Value, context: EvaluationContext): Promise<bigint> {
  const bytes = await readBytes(value, context);
  const unsigned = toUnsigned(bytes);
  return isSigned(value.type) ? BigInt.asIntN(bytes.length * 8, unsigned) : unsigned;
}

export async function readFloat(value: Value, context: EvaluationContext): Promise<number> {
  return toFloat(await readBytes(value, context));
}

export async function readPointer(value: Value, context: EvaluationContext): Promise<number> {
  return toWord(await readBytes(value, context));
}

/** What a pointer or reference points to. Only the pointer is read. */
export async function pointeeOf(pointer: Value, context: EvaluationContext): Promise<Value> {
  const type = resolveType(pointer.type);
  if (type.kind !== 'pointer') return pointer;
  if (pointer.storage.kind === 'implicitPointer') return pointer.storage.pointee(type.target);
  return valueAt(type.target, await readPointer(pointer, context));
}

export function isReference(type: Type): boolean {
  const resolved = resolveType(type);
  return resolved.kind === 'pointer' && resolved.sigil !== '*';
}

function bitsOf({ type, offset, bitField }: Value): BitRange {
  return { start: offset * 8 + (bitField?.start ?? 0), bits: bitField?.bits ?? sizeOf(type) * 8 };
}
