import type { Type } from '../../../symbols/model';
import { resolveType, sizeOf } from '../../../symbols/model/type-tools';
import type { Halt } from '../machine';
import { isFloat } from './builtin-types';
import { isAggregate } from './calling-convention';
import { toFloat } from './numbers';
import { constantValue, floatValue, integerValue, missingValue, type Value } from './value';

/** What a function has returned, at the instruction after the call. Undefined for `void`. */
export async function returnValue(type: Type, halt: Halt): Promise<Value | undefined> {
  if (resolveType(type).kind === 'void') return undefined;
  const size = sizeOf(type);
  if (isFloat(type)) {
    const [, high = new Uint8Array(8), low = new Uint8Array(8)] = await halt.floatRegisters();
    if (size === 16) return constantValue(type, Uint8Array.of(...high, ...low));
    return floatValue(type, toFloat(high));
  }
  if (isAggregate(type) || size > 8) return missingValue(type, 'unavailable: returned in memory');
  const [r3 = 0, r4 = 0] = halt.registers.gpr.slice(3);
  return integerValue(type, size === 8 ? (BigInt(r3) << 32n) | BigInt(r4) : r3);
}
