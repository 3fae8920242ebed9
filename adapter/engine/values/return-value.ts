import { FIRST_FLOAT_REGISTER, type FunctionInfo } from '../../../symbols/model';
import { resolveType, sizeOf } from '../../../symbols/model/type-tools';
import { isCalleeSaved, STACK_POINTER } from '../../ppc/abi';
import { decodeBranch } from '../../ppc/branch';
import { decode } from '../../ppc/decode';
import { readRegisters } from '../../ppc/read-registers';
import type { Code } from '../../ppc/unwind/plan';
import { writtenRegisters } from '../../ppc/written-registers';
import type { Located } from '../image-set';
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
/** GCC's altered copies of a function, which return nothing where no caller needs a result. */
const COPY = /\.(?:isra|part)\.\d/;
const MAX_INSTRUCTIONS_TO_USE = 64;

/** What a function has returned, at the instruction after the call. Undefined for `void`. */
export async function returnValue(
  callee: FunctionInfo,
  { slide }: Located,
  halt: Halt,
): Promise<Value | undefined> {
  const type = callee.returns;
  if (resolveType(type).kind === 'void') return undefined;
  const register = isFloat(type) ? FIRST_FLOAT_REGISTER + 1 : RESULT;
  if (mayLackResult(callee.entry + slide, register, halt)) return missingValue(type, OPTIMIZED_OUT);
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

/** A copy keeps the original's debug info, so only a result that is set and used is a real one. */
function mayLackResult(entry: number, register: number, { images, registers }: Halt): boolean {
  if (!COPY.test(images.symbolAt(entry)?.symbol.name ?? '')) return false;
  const code = codeOnDisk(images);
  const end = functionRange(images, entry)?.end ?? entry;
  for (let at = entry; at < end; at += 4) {
    const word = code(at) ?? 0;
    const sets = decodeBranch(word, at)?.links || writtenRegisters(word).includes(register);
    if (sets) return !isReadNext(code, registers.pc, register);
  }
  return true;
}

function isReadNext(code: Code, start: number, register: number): boolean {
  for (let at = start, count = 0; count < MAX_INSTRUCTIONS_TO_USE; count++) {
    const word = code(at) ?? 0;
    const opcode = decode(word);
    if (!opcode) return false;
    if (readRegisters(opcode, word).includes(register)) return true;
    const branch = decodeBranch(word, at);
    if (branch?.links || writtenRegisters(word).includes(register)) return false;
    const next = !branch || branch.conditional ? at + 4 : branch.target;
    if (typeof next !== 'number') return false;
    at = next;
  }
  return false;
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
