import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { decode } from '../../../gdb-proxy/ppc/decode';
import { field } from '../../../gdb-proxy/ppc/fields';
import { FIRST_FLOAT_REGISTER, type FunctionInfo } from '../../../symbols/model';
import { resolveType, sizeOf } from '../../../symbols/model/type-tools';
import { isCalleeSaved, STACK_POINTER } from '../../flow/abi';
import { readRegisters, writtenRegisters } from '../../flow/register-use';
import type { Code } from '../../flow/unwind/plan';
import { codeOnDisk } from '../code/code-reader';
import { functionRange } from '../code/function-flows';
import type { MachineState } from '../game/game-state';
import type { Located } from '../game/image-set';
import { CallStack } from '../stack/call-stack';
import { isFloat } from '../values/builtin-types';
import { toFloat } from '../values/numbers';
import { OPTIMIZED_OUT } from '../values/unavailable';
import {
  constantValue,
  floatValue,
  integerValue,
  missingValue,
  type Value,
  valueAt,
} from '../values/value';
import { isAggregate, MAX_REGISTER_STRUCT } from './calling-convention';

const RESULT = 3;
/** GCC's altered copies of a function, which return nothing where no caller needs a result. */
const COPY = /\.(?:isra|part)\.\d/;
const MAX_INSTRUCTIONS_TO_USE = 64;

/** What a function has returned, at the instruction after the call. Undefined for `void`. */
export async function returnValue(
  callee: FunctionInfo,
  { slide }: Located,
  machine: MachineState,
): Promise<Value | undefined> {
  const type = callee.returns;
  if (resolveType(type).kind === 'void') return undefined;
  const register = isFloat(type) ? FIRST_FLOAT_REGISTER + 1 : RESULT;
  if (mayLackResult(callee.entry + slide, register, machine))
    return missingValue(type, OPTIMIZED_OUT);
  const size = sizeOf(type);
  if (isFloat(type)) {
    // The frame knows where the thread's copy is, should another thread have taken the FPU.
    const { registers } = await new CallStack(machine).top();
    const [high, low] = await Promise.all(
      [1, 2].map((n) => registers.read(FIRST_FLOAT_REGISTER + n)),
    );
    if (!high || !low) return missingValue(type, OPTIMIZED_OUT);
    if (size === 16) return constantValue(type, Uint8Array.of(...high, ...low));
    return floatValue(type, toFloat(high));
  }
  const code = codeOnDisk(machine.images);
  const isInRegisters = isAggregate(type)
    ? (size === 4 || size === 8) && storesResult(code, machine.registers.pc)
    : size <= 8;
  if (isInRegisters) {
    const [r3 = 0, r4 = 0] = machine.registers.gpr.slice(RESULT);
    return integerValue(type, size === 8 ? (BigInt(r3) << 32n) | BigInt(r4) : r3);
  }
  const address = size > MAX_REGISTER_STRUCT ? resultAddress(code, machine) : undefined;
  if (address !== undefined) return valueAt(type, address);
  return missingValue(type, 'unavailable: where the struct was returned is not known');
}

/** A copy keeps the original's debug info, so only a result that is set and used is a real one. */
function mayLackResult(
  entry: number,
  register: number,
  { images, registers }: MachineState,
): boolean {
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

export function isReadNext(code: Code, start: number, register: number): boolean {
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
    if (decode(word)?.name === 'stw' && field(word, 'rS') === RESULT) return true;
    if (decodeBranch(word, pc) ?? writtenRegisters(word).includes(RESULT)) return false;
  }
  return false;
}

/**
 * The caller passed the address in r3, which is lost by now. The straight code before the call
 * shows how it was made from a register that the call has kept.
 */
function resultAddress(code: Code, { images, registers }: MachineState): number | undefined {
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
    const [name, first, second] = [decode(word)?.name, field(word, 'rS'), field(word, 'rA')];
    const isMove = name === 'or' && first === field(word, 'rB');
    if (!isMove && (name !== 'addi' || second === 0)) return undefined;
    register = isMove ? first : second;
    offset += isMove ? 0 : field(word, 'simm');
    const isKept = register === STACK_POINTER || isCalleeSaved(register);
    if (isKept && !written.has(register)) return (registers.gpr[register] ?? 0) + offset;
  }
  return undefined;
}

export interface Returned {
  readonly from: string;
  readonly value: Value;
}
