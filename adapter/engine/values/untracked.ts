import type { Place, Variable } from '../../../symbols/model';
import type { Frame } from '../stack/frame';
import { type ArgumentRegisters, argumentRegisters } from './calling-convention';
import type { EvaluationContext } from './context';
import { toWord } from './numbers';
import { inRegister, wholeRegister } from './register-storage';
import { OPTIMIZED_OUT } from './unavailable';
import { missingValue, type Value, valueAt } from './value';

/**
 * DWARF 1 and unoptimised GCC code give a variable one place for the whole function, which is not
 * true at every instruction. Returns what to show in its stead, or undefined where it holds.
 */
export async function correctUntracked(
  variable: Variable,
  place: Place | undefined,
  context: EvaluationContext,
): Promise<Value | undefined> {
  const { frame } = context;
  const info = frame?.function;
  if (!frame || !info || place?.kind === 'static' || place?.kind === 'constant') return undefined;
  const { coarse } = variable.location;
  if (!coarse && info.unit.tracksLocations) return undefined;
  if (frame.pc === frame.lookupPc && frame.located?.link === info.entry) {
    const passed = argumentRegisters(info, variable);
    if (passed) return asPassed(variable, passed, frame, context);
  }
  if (frame.phase === 'prologue' || (coarse && frame.phase === 'epilogue')) {
    return missingValue(variable.type, `unavailable in the ${frame.phase}`);
  }
  return undefined;
}

async function asPassed(
  { type }: Variable,
  { registers, indirect }: ArgumentRegisters,
  frame: Frame,
  context: EvaluationContext,
): Promise<Value> {
  const [first = 0] = registers;
  if (indirect) {
    const address = await frame.registers.read(first);
    return address ? valueAt(type, toWord(address)) : missingValue(type, OPTIMIZED_OUT);
  }
  if (registers.length === 1) {
    return { type, storage: wholeRegister(first, type, frame, context), offset: 0 };
  }
  const pieces = registers.map((register, index) => {
    const storage = inRegister({ register, size: 4 }, frame, context);
    return { start: index * 32, bits: 32, storage, skip: 0 };
  });
  return { type, storage: { kind: 'pieces', pieces }, offset: 0 };
}
