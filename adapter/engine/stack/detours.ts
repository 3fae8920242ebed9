// Code that runs in the midst of a function without being called by it, and then rejoins it.
import { op } from '../../../gdb-proxy/ppc/assemble';
import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import {
  type AddressRange,
  CONDITION_REGISTER,
  holds,
  LINK_REGISTER,
} from '../../../symbols/model';
import { isCalleeSaved, isFixedRegister, STACK_POINTER } from '../../flow/abi';
import { planFromExit } from '../../flow/unwind/exit-search';
import { inRegister, plus, storedAt, type UnwindPlan, type Value } from '../../flow/unwind/plan';
import { codeOnDisk, CodeReader } from '../code/code-reader';
import type { GameState } from '../game/game-state';
import { type Position, relateToStack } from './choose-plan';
import { type GuardLayout, isInGuard, planInGuard, readGuards } from './guard-layout';
import type { Registers } from './registers';

export interface Detour {
  /** Leads to the registers that the function goes on with, all of them and LR as it is. */
  readonly plan: UnwindPlan;
  /** Where it goes on. A number lies just behind the hooked instruction. */
  readonly rejoins: number | Value;
}

/** Dolphin runs the Gecko code handler by a call that it makes up, which returns here. */
export const DOLPHIN_RETURN = 0x80002ffc;
/** A trampoline with no symbol is shorter than this. */
const TRAMPOLINE_REACH = 0x40;
/** ttyd-tools' `hookInstruction` makes a frame that the function which it calls takes down. */
const INSTRUCTION_HOOK = { first: 0x9421fd18, frame: 0x2e8, oldWord: 16 };

export async function detourAt(
  game: GameState,
  position: Position,
  registers: Registers,
): Promise<Detour | undefined> {
  const { images, memory } = game;
  const { instruction, inCall } = position;
  if (inCall && instruction === DOLPHIN_RETURN - 4) return dolphinCall();
  const guard = await guardAround(game, instruction);
  if (guard) {
    const rejoins = guard.site + (instruction > guard.tail ? 8 : 4);
    return { plan: planInGuard(guard, instruction), rejoins };
  }
  const image = images.at(instruction);
  // A game's own code holds no patches, and to look would cost each of its frames a read.
  const isGames = !['Gecko', 'Kamek', 'program'].includes(image?.format ?? '');
  if (isGames && image?.sectionAt(instruction)?.executable) return undefined;
  const { symbol, start = 0 } = images.symbolAt(instruction) ?? {};
  const range =
    symbol?.size && symbol.kind !== 'object'
      ? { start, end: start + symbol.size }
      : { start: instruction - TRAMPOLINE_REACH, end: instruction + TRAMPOLINE_REACH };
  const reader = new CodeReader(images);
  await reader.load(memory, range);
  const back = await jumpBack(game, reader, range, instruction);
  if (!back) return undefined;

  const state = await relateToStack(registers);
  const hook = back.address - INSTRUCTION_HOOK.oldWord - 4;
  const oldWord = hook + INSTRUCTION_HOOK.oldWord;
  const isSkipped = reader.code(hook) === INSTRUCTION_HOOK.first && instruction < oldWord;
  if (isSkipped && !inCall && instruction > hook) {
    state.registers[STACK_POINTER] = plus(inRegister(STACK_POINTER), INSTRUCTION_HOOK.frame);
    state.registers[3] = undefined;
  }
  if (isSkipped && inCall) state.run(reader.code(instruction) ?? 0, instruction, reader.code);
  const plan = await reader.run(memory, (code) =>
    planFromExit(code, isSkipped ? oldWord : instruction, state, back.address),
  );
  return plan.jumpsBack ? { plan, rejoins: back.target } : undefined;
}

/** A jump out of a patch to just behind a jump into it, or one that Kamek has put in place of a return. */
async function jumpBack(
  { images, memory }: GameState,
  reader: CodeReader,
  range: AddressRange,
  from: number,
): Promise<{ address: number; target: number } | undefined> {
  for (let address = from; address < range.end; address += 4) {
    const target = jumpTarget(reader.code(address), address);
    if (target === undefined || holds(range, target)) continue;
    const isExitPoint =
      images.at(address)?.format === 'Kamek' && codeOnDisk(images)(address) === op.blr;
    if (isExitPoint && images.symbolAt(target)?.start !== target) return { address, target };
    const entry = jumpTarget(await memory.readWord(target - 4), target - 4);
    if (entry !== undefined && holds(range, entry) && entry <= from) return { address, target };
  }
  return undefined;
}

async function guardAround(game: GameState, pc: number): Promise<GuardLayout | undefined> {
  const room = game.abilities.spareVectors;
  if (!room || !holds(room, pc)) return undefined;
  return (await readGuards(game))?.find((guard) => isInGuard(guard, pc));
}

function jumpTarget(word: number | undefined, address: number): number | undefined {
  const { target, links, conditional } = decodeBranch(word ?? 0, address) ?? {};
  return typeof target === 'number' && !links && !conditional ? target : undefined;
}

function dolphinCall(): Detour {
  const saved = (offset: number): Value => storedAt(plus(inRegister(STACK_POINTER), offset));
  const onEntry = (register: number): Value | undefined => {
    if (register === LINK_REGISTER) return saved(0x10);
    if (register === CONDITION_REGISTER) return saved(0x14);
    return isCalleeSaved(register) || isFixedRegister(register) ? inRegister(register) : undefined;
  };
  return { plan: { cfa: saved(8), onEntry }, rejoins: saved(0xc) };
}
