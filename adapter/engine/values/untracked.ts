import type { FunctionInfo, Place, Variable } from '../../../symbols/model';
import { isCalleeSaved } from '../../ppc/abi';
import type { Frame } from '../stack/frame';
import { type ArgumentRegisters, argumentRegisters } from './calling-convention';
import type { EvaluationContext } from './context';
import { toWord } from './numbers';
import { CLOBBERED, registerHistory, UNTOUCHED, WRITTEN_ONCE } from './register-history';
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
  if (!coarse && (info.unit.tracksLocations || frame.phase !== 'prologue')) return undefined;
  const { phase } = frame;
  const outOfBody =
    phase === 'body' ? undefined : missingValue(variable.type, `unavailable in the ${phase}`);
  // A frame that is making a call has lost its volatile registers, which the unwinder knows.
  if (frame.pc !== frame.lookupPc) return outOfBody;

  const history = await registerHistory(frame, context);
  const homes = registersOf(place);
  const atHome = history(homes);
  const isVolatile = !homes.every(isCalleeSaved);
  const passed = variable.role === 'parameter' ? argumentRegisters(info, variable) : undefined;
  if (passed && history(passed.registers) === UNTOUCHED) {
    const isUnchanged = variable.name === 'this' || isBeforeFirstStatement(frame, info);
    const notMovedYet =
      homes.length > 0 ? atHome === UNTOUCHED : place ? phase === 'prologue' : isUnchanged;
    if (notMovedYet) return asPassed(variable, passed, frame, context);
  }
  if (homes.length === 0 || phase === 'epilogue') return outOfBody;
  const reused = missingValue(variable.type, 'unavailable: its register may have been reused');
  if (variable.role !== 'parameter') return outOfBody ?? (atHome & CLOBBERED ? reused : undefined);
  // A parameter is either where it arrived, or was moved once. Any further write to a volatile
  // register may be an assignment or a reuse, and nothing tells which.
  const arrivedThere = passed ? passed.registers.join() === homes.join() : atHome === UNTOUCHED;
  if (isVolatile) return atHome === (arrivedThere ? UNTOUCHED : WRITTEN_ONCE) ? undefined : reused;
  if (atHome === UNTOUCHED) return outOfBody ?? missingValue(variable.type, OPTIMIZED_OUT);
  return atHome === WRITTEN_ONCE ? undefined : outOfBody;
}

function registersOf(place: Place | undefined): number[] {
  if (place?.kind === 'registerPair') return [place.high, place.low];
  return place?.kind === 'register' ? [place.register] : [];
}

function isBeforeFirstStatement({ located }: Frame, { entry }: FunctionInfo): boolean {
  if (!located) return false;
  const rows = located.program.debug.linesIn({ start: entry, end: located.link });
  return rows.every(({ start }) => start <= entry || start >= located.link);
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
