import { memoize } from '../../../symbols/collections';
import type { FunctionInfo, Home, Variable } from '../../../symbols/model';
import { sizeOf } from '../../../symbols/model/type-tools';
import { isCalleeSaved, STACK_POINTER } from '../../flow/abi';
import type { Frame } from '../stack/frame';
import type { EvaluationContext } from '../values/context';
import { toWord } from '../values/numbers';
import { OPTIMIZED_OUT } from '../values/unavailable';
import { missingValue, type Value, valueAt } from '../values/value';
import { type ArgumentRegisters, argumentRegisters, isAggregate } from './calling-convention';
import { CLOBBERED, HomeHistory, UNTOUCHED, WRITTEN_ONCE } from './home-history';
import { ambiguity, registersOf, rivalsOf } from './locals';
import { inRegister, wholeRegister } from './register-storage';

const NOT_YET_SET = 'unavailable: not yet set';
const REUSED = 'unavailable: its register may have been reused';

/**
 * DWARF 1 and unoptimised GCC code give a variable one place for the whole function, which is not
 * true at every instruction. Returns what to show in its stead, or undefined where it holds.
 */
export async function correctUntracked(
  variable: Variable,
  place: Home | undefined,
  context: EvaluationContext,
): Promise<Value | undefined> {
  const { frame } = context;
  const info = frame?.function;
  if (!frame || !info || place?.kind === 'static' || place?.kind === 'constant') return undefined;
  const { coarse } = variable.location;
  if (!coarse && info.unit.tracksLocations) {
    const isIndirect = place?.kind === 'relative' && place.register !== STACK_POINTER;
    if (!isIndirect || variable.location.entries[0]?.range) return undefined;
    return correctIndirect(variable, place.register, info, frame, context);
  }
  const { link = 0 } = frame.located ?? {};
  const phase = coarse ? frame.phase : gccPhase(frame, info, place);
  if (!coarse && phase === 'body') return undefined;

  const past = new HomeHistory(frame, context.game.images);
  const history = (registers: readonly number[]): number => past.ofRegisters(registers);
  const homes = registersOf(place);
  const passed = variable.role === 'parameter' ? argumentRegisters(info, variable) : undefined;
  if (passed && frame.pc === frame.lookupPc && history(passed.registers) === UNTOUCHED) {
    const isUnmoved = homes.length > 0 ? history(homes) === UNTOUCHED : phase === 'prologue';
    const isUnassigned = variable.name === 'this' || link <= firstStatement(info, frame);
    if (isUnmoved || (!place && isUnassigned)) return asPassed(variable, passed, frame, context);
  }
  const outOfBody = phase === 'body' ? undefined : `unavailable in the ${phase}`;
  const reason =
    homes.length === 0 || phase === 'epilogue'
      ? outOfBody
      : variable.role === 'parameter'
        ? doubtParameter(history(homes), homes, passed, outOfBody)
        : (outOfBody ?? doubtLocal(history(homes)));
  const doubt = reason ?? (coarse ? doubtOwner(variable, place, frame, past) : undefined);
  return doubt === undefined ? undefined : missingValue(variable.type, doubt);
}

/**
 * Even in optimised code GCC does not track a struct behind a pointer, such as one passed by value.
 * It names one register for the address, which holds it for only a part of the function.
 */
async function correctIndirect(
  variable: Variable,
  base: number,
  info: FunctionInfo,
  frame: Frame,
  context: EvaluationContext,
): Promise<Value | undefined> {
  const past = new HomeHistory(frame, context.game.images);
  const history = past.ofRegisters([base]);
  if (variable.role !== 'parameter' || !isAggregate(variable.type)) {
    const isUnset = history === UNTOUCHED && isCalleeSaved(base);
    return isUnset || history & CLOBBERED ? missingValue(variable.type, OPTIMIZED_OUT) : undefined;
  }
  const passed = argumentRegisters(info, variable);
  const wasMoved = isCalleeSaved(base) || (passed !== undefined && passed.registers[0] !== base);
  if (history === (wasMoved ? WRITTEN_ONCE : UNTOUCHED)) return undefined;
  return passed && past.ofRegisters(passed.registers) === UNTOUCHED
    ? asPassed(variable, passed, frame, context)
    : missingValue(variable.type, OPTIMIZED_OUT);
}

/** DWARF 1 has no blocks, so a home may be another variable's at the moment, or nobody's yet. */
function doubtOwner(
  variable: Variable,
  place: Home | undefined,
  frame: Frame,
  past: HomeHistory,
): string | undefined {
  const homes = registersOf(place);
  if (variable.role === 'parameter') {
    // It is the first to be given its home.
    if (homes.length === 0 || !(past.ofRegisters(homes) & ~(UNTOUCHED | WRITTEN_ONCE))) return;
  } else if (place?.kind === 'relative' && place.register === STACK_POINTER) {
    const slot = { offset: place.offset, size: sizeOf(variable.type) };
    if (past.isSlotUntouched(slot)) return NOT_YET_SET;
  }
  const rivals = rivalsOf(variable, frame);
  if (rivals.length === 0) return undefined;
  // A parameter in a volatile register has a value there before any write.
  const mayHaveArrived = rivals.some(({ role }) => role === 'parameter');
  const isCopy = (register: number): boolean =>
    past.isSetOnce(register) && (isCalleeSaved(register) || !mayHaveArrived);
  return homes.length > 0 && homes.every(isCopy) ? undefined : ambiguity(place, rivals);
}

/** GCC stores arguments until the first statement. Its stack slots outlast the epilogue. */
function gccPhase(frame: Frame, info: FunctionInfo, place: Home | undefined): Frame['phase'] {
  if ((frame.located?.link ?? 0) < firstStatement(info, frame)) return 'prologue';
  const usesRegister = place?.kind === 'register' || place?.kind === 'relative';
  return usesRegister && frame.phase === 'epilogue' ? 'epilogue' : 'body';
}

function doubtLocal(history: number): string | undefined {
  if (history === UNTOUCHED) return NOT_YET_SET;
  return history & CLOBBERED ? REUSED : undefined;
}

/**
 * A parameter stays where it arrived, or is moved once. Any further write to a volatile register
 * may be an assignment or a reuse, and nothing tells which.
 */
function doubtParameter(
  history: number,
  homes: readonly number[],
  passed: ArgumentRegisters | undefined,
  outOfBody: string | undefined,
): string | undefined {
  if (homes.every(isCalleeSaved)) {
    if (history === UNTOUCHED) return outOfBody ?? OPTIMIZED_OUT;
    return history === WRITTEN_ONCE ? undefined : outOfBody;
  }
  const wasMoved = passed !== undefined && passed.registers.join() !== homes.join();
  return history === (wasMoved ? WRITTEN_ONCE : UNTOUCHED) ? undefined : REUSED;
}

/** Where the function's second line row starts. */
const firstStatement = memoize((info: FunctionInfo, { located }: Frame): number => {
  const end = info.ranges.find((range) => range.start === info.entry)?.end ?? info.entry;
  const rows = located?.program.debug.linesIn({ start: info.entry, end }) ?? [];
  return rows.filter(({ start }) => start >= info.entry)[1]?.start ?? info.entry;
});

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
