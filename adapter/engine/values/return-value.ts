import { FIRST_FLOAT_REGISTER, type Type } from '../../../symbols/model';
import { resolveType, sizeOf } from '../../../symbols/model/type-tools';
import { isCalleeSaved, STACK_POINTER } from '../../ppc/abi';
import { decodeBranch } from '../../ppc/branch';
import type { Code } from '../../ppc/unwind/plan';
import { writtenRegisters } from '../../ppc/written-registers';
import type { Halt } from '../machine';
import { CallStack } from '../stack/call-stack';
import { codeOnDisk } from '../stack/code-reader';
import { functionRange } from '../stack/function-flows';
import { isFloat } from './builtin-types';
import { isAggregate, MAX_REGISTER_STRUCT } from './calling-convention';
import { toFloat } from './numbers';
import { OPTIMIZED_OUT } from './unavailable';
import {
  constantValue,
  floatValue,
  integerValue,
  missingValue,
  type Value,
  valueAt,
} from './value';

const RESULT = 3;
const [ADDI, STW] = [14, 36];

/** What a function has returned, at the instruction after the call. Undefined for `void`. */
export async function returnValue(type: Type, halt: Halt): Promise<Value | undefined> {
  if (resolveType(type).kind === 'void') return undefined;
  const size = sizeOf(type);
  if (isFloat(type)) {
    // The frame knows where the thread's copy is, should another thread have taken the FPU.
    const { registers } = await new CallStack(halt).top();
    const [high, low] = await Promise.all(
      [1, 2].map((n) => registers.read(FIRST_FLOAT_REGISTER + n)),
    );
    if (!high || !low) return missingValue(type, OPTIMIZED_OUT);
    if (size === 16) return constantValue(type, Uint8Array.of(...high, ...low));
    return floatValue(type, toFloat(high));
  }
  const code = codeOnDisk(halt.images);
  const isInRegisters = isAggregate(type)
    ? (size === 4 || size === 8) && storesResult(code, halt.registers.pc)
    : size <= 8;
  if (isInRegisters) {
    const [r3 = 0, r4 = 0] = halt.registers.gpr.slice(RESULT);
    return integerValue(type, size === 8 ? (BigInt(r3) << 32n) | BigInt(r4) : r3);
  }
  const address = size > MAX_REGISTER_STRUCT ? resultAddress(code, halt) : undefined;
  if (address !== undefined) return valueAt(type, address);
  return missingValue(type, 'unavailable: where the struct was returned is not known');
}

/** Compilers differ on small structs, but a caller that stores r3 at once got it there. */
function storesResult(code: Code, pc: number): boolean {
  for (const word of [code(pc) ?? 0, code(pc + 4) ?? 0]) {
    if (word >>> 26 === STW && ((word >>> 21) & 31) === RESULT) return true;
    if (decodeBranch(word, pc) ?? writtenRegisters(word).includes(RESULT)) return false;
  }
  return false;
}

/**
 * The caller passed the address in r3, which is lost by now. The straight code before the call
 * shows how it was made from a register that the call has kept.
 */
function resultAddress(code: Code, { images, registers }: Halt): number | undefined {
  const range = functionRange(images, registers.pc - 4);
  if (!range) return undefined;
  const labels = new Set<unknown>();
  for (let at = range.start; at < range.end; at += 4) {
    const branch = decodeBranch(code(at) ?? 0, at);
    if (!branch?.links) labels.add(branch?.target);
  }
  const written = new Set<number>();
  let [register, offset] = [RESULT, 0];
  for (let at = registers.pc - 8; at >= range.start && !labels.has(at + 4); at -= 4) {
    const word = code(at);
    if (word === undefined || decodeBranch(word, at)) return undefined;
    const writes = writtenRegisters(word);
    for (const each of writes) written.add(each);
    if (!writes.includes(register)) continue;
    const [first = 0, second = 0, third] = [21, 16, 11].map((shift) => (word >>> shift) & 31);
    const isMove = (word & 0xfc0007fe) === 0x7c000378 && first === third;
    if (!isMove && (word >>> 26 !== ADDI || second === 0)) return undefined;
    register = isMove ? first : second;
    offset += isMove ? 0 : (word << 16) >> 16;
    const isKept = register === STACK_POINTER || isCalleeSaved(register);
    if (isKept && !written.has(register)) return (registers.gpr[register] ?? 0) + offset;
  }
  return undefined;
}
