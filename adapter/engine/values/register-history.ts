import type { AddressRange } from '../../../symbols/model';
import { isCalleeSaved } from '../../ppc/abi';
import { decodeBranch } from '../../ppc/branch';
import type { Code } from '../../ppc/unwind/plan';
import { isRegisterHelper } from '../../ppc/unwind/register-helpers';
import { writtenRegisters } from '../../ppc/written-registers';
import type { ImageSet } from '../image-set';
import type { Frame } from '../stack/frame';
import { flowAtHand, functionRange } from '../stack/function-flows';

// What may have happened to a register since the function was entered, as a set of bits.
export const UNTOUCHED = 1;
export const WRITTEN_ONCE = 2;
const REWRITTEN = 4;
/** A call came after the last write. */
export const CLOBBERED = 8;
const ANYTHING = UNTOUCHED | WRITTEN_ONCE | REWRITTEN | CLOBBERED;

interface Instruction {
  readonly writes: readonly number[];
  readonly calls: boolean;
  /** By index. */
  readonly next: readonly number[];
}

const analyses = new WeakMap<
  object,
  { instructions: Instruction[]; histories: Map<number, Uint8Array> }
>();

/** Tells what any path from the function's entry to the frame's pc may have done to registers. */
export function registerHistory(
  { lookupPc, function: info, located }: Frame,
  images: ImageSet,
): (registers: readonly number[]) => number {
  const pc = lookupPc - (lookupPc % 4);
  const range = functionRange(images, pc);
  const flow = flowAtHand(images, pc);
  if (!range || flow?.code(range.start) === undefined) {
    const atEntry = located?.link === info?.entry;
    return (registers) => (atEntry ? UNTOUCHED : unknown(registers));
  }
  const analysis = analyses.get(flow) ?? {
    instructions: decodeAll(range, flow.code, images),
    histories: new Map<number, Uint8Array>(),
  };
  analyses.set(flow, analysis);
  const { instructions, histories } = analysis;
  return (registers) =>
    registers.reduce((sum, register) => {
      const history = histories.get(register) ?? follow(register, instructions);
      histories.set(register, history);
      return sum | (history[(pc - range.start) / 4] || unknown([register]));
    }, 0);
}

function unknown(registers: readonly number[]): number {
  return registers.every(isCalleeSaved) ? REWRITTEN : ANYTHING;
}

function decodeAll({ start, end }: AddressRange, code: Code, images: ImageSet): Instruction[] {
  const words = Array.from(
    { length: (end - start) / 4 },
    (_, index) => code(start + index * 4) ?? 0,
  );
  const branches = words.map((word, index) => decodeBranch(word, start + index * 4));
  const endsBlock = (index: number): boolean => {
    const branch = branches[index];
    return branch !== undefined && !branch.links && !branch.conditional;
  };
  // A jump table is not read; its cases are taken to start wherever nothing falls through.
  const cases = [...words.keys()].filter((index) => endsBlock(index - 1));
  return words.map((word, index) => {
    const { target, links = false } = branches[index] ?? {};
    const callee = links && typeof target === 'number' ? images.symbolAt(target) : undefined;
    const next = endsBlock(index) ? [] : [index + 1];
    if (!links && target === 'ctr') next.push(...cases);
    if (!links && typeof target === 'number') next.push((target - start) / 4);
    const calls = links && !isRegisterHelper(callee?.symbol.name ?? '');
    return { writes: writtenRegisters(word), calls, next };
  });
}

/** The register's history before each instruction; 0 where no path leads. */
function follow(register: number, instructions: readonly Instruction[]): Uint8Array {
  const history = new Uint8Array(instructions.length);
  history[0] = UNTOUCHED;
  const pending = [0];
  for (let index; (index = pending.pop()) !== undefined;) {
    const { writes = [], calls, next = [] } = instructions[index] ?? {};
    let state = history[index] ?? 0;
    if (writes.includes(register)) {
      state = (state & UNTOUCHED ? WRITTEN_ONCE : 0) | (state & ~UNTOUCHED ? REWRITTEN : 0);
    }
    if (calls && !isCalleeSaved(register)) state = CLOBBERED;
    for (const successor of next) {
      const known = history[successor];
      if (known === undefined || (known | state) === known) continue;
      history[successor] = known | state;
      pending.push(successor);
    }
  }
  return history;
}
