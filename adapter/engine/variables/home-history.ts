import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { memoize } from '../../../symbols/collections';
import type { AddressRange } from '../../../symbols/model';
import { isCalleeSaved } from '../../flow/abi';
import { writtenRegisters } from '../../flow/register-use';
import { mayFillSlot, type Slot } from '../../flow/stack-slots';
import type { FunctionFlow } from '../../flow/unwind/function-flow';
import type { Code } from '../../flow/unwind/plan';
import { isRegisterHelper } from '../../flow/unwind/register-helpers';
import { flowAtHand, functionRange } from '../code/function-flows';
import type { ImageSet } from '../game/image-set';
import type { Frame } from '../stack/frame';

// What may have happened to a register or a stack slot since the function was entered, as a set of bits.
export const UNTOUCHED = 1;
export const WRITTEN_ONCE = 2;
const REWRITTEN = 4;
/** A call came after the last write. */
export const CLOBBERED = 8;
const ANYTHING = UNTOUCHED | WRITTEN_ONCE | REWRITTEN | CLOBBERED;

interface Instruction {
  readonly word: number;
  readonly writes: readonly number[];
  readonly calls: boolean;
  /** By index. */
  readonly next: readonly number[];
}

type Fills = (instruction: Instruction) => boolean;

interface Analysis {
  readonly instructions: readonly Instruction[];
  readonly histories: Map<number | string, Uint8Array>;
}

const analyse = memoize((flow: FunctionFlow, range: AddressRange, images: ImageSet): Analysis => ({
  instructions: decodeAll(range, flow.code, images),
  histories: new Map(),
}));

/** What any path from a function's entry to a frame's pc may have done to its variables' homes. */
export class HomeHistory {
  /** Undefined where the function's code is not at hand. */
  private readonly code?: Analysis & { flow: FunctionFlow; start: number; index: number };

  constructor(
    private readonly frame: Frame,
    images: ImageSet,
  ) {
    const pc = frame.lookupPc - (frame.lookupPc % 4);
    const range = functionRange(images, pc);
    const flow = flowAtHand(images, pc);
    if (!range || flow?.code(range.start) === undefined) return;
    const analysis = analyse(flow, range, images);
    this.code = { ...analysis, flow, start: range.start, index: (pc - range.start) / 4 };
  }

  ofRegisters(registers: readonly number[]): number {
    const { located, function: info } = this.frame;
    if (!this.code) return located?.link === info?.entry ? UNTOUCHED : unknown(registers);
    return registers.reduce((sum, register) => {
      const fills = ({ writes }: Instruction): boolean => writes.includes(register);
      return sum | (this.of(register, fills, !isCalleeSaved(register)) || unknown([register]));
    }, 0);
  }

  /** Whether nothing can have been stored there yet. */
  isSlotUntouched(slot: Slot): boolean {
    const fills = ({ word }: Instruction): boolean => mayFillSlot(word, slot);
    return this.of(`${slot.offset} ${slot.size}`, fills, false) === UNTOUCHED;
  }

  /** Whether the whole function gives the register one value, so that all who share it agree. */
  isSetOnce(register: number): boolean {
    if (!this.code) return false;
    const { instructions, flow, start } = this.code;
    const setters = instructions.filter(
      ({ writes }, index) =>
        writes.includes(register) && flow.phaseAt(start + 4 * index + 4) !== 'epilogue',
    );
    return setters.length === 1;
  }

  /** 0 where that is not known. */
  private of(key: number | string, fills: Fills, isLostInCalls: boolean): number {
    if (!this.code) return 0;
    const { instructions, histories, index } = this.code;
    const history = histories.get(key) ?? follow(instructions, fills, isLostInCalls);
    histories.set(key, history);
    return history[index] ?? 0;
  }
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
    return { word, writes: writtenRegisters(word), calls, next };
  });
}

/** A home's history before each instruction; 0 where no path leads. */
function follow(
  instructions: readonly Instruction[],
  fills: Fills,
  isLostInCalls: boolean,
): Uint8Array {
  const history = new Uint8Array(instructions.length);
  history[0] = UNTOUCHED;
  const pending = [0];
  for (let index; (index = pending.pop()) !== undefined;) {
    const instruction = instructions[index];
    if (!instruction) continue;
    const { calls, next } = instruction;
    let state = history[index] ?? 0;
    if (fills(instruction)) {
      state = (state & UNTOUCHED ? WRITTEN_ONCE : 0) | (state & ~UNTOUCHED ? REWRITTEN : 0);
    }
    if (calls && isLostInCalls) state = CLOBBERED;
    for (const successor of next) {
      const known = history[successor];
      if (known === undefined || (known | state) === known) continue;
      history[successor] = known | state;
      pending.push(successor);
    }
  }
  return history;
}
