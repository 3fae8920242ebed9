import { getOrAdd } from '../../../symbols/dwarf/lookup';
import { LINK_REGISTER } from '../../../symbols/model';
import { STACK_POINTER } from '../../flow/abi';
import { planFromExit } from '../../flow/unwind/exit-search';
import {
  ENTRY_PLAN,
  inRegister,
  planFromRules,
  storedAt,
  type UnwindPlan,
  type Value,
} from '../../flow/unwind/plan';
import { helperInstructions, isRegisterHelper } from '../../flow/unwind/register-helpers';
import { SymbolicState } from '../../flow/unwind/symbolic-state';
import { CodeReader } from '../code/code-reader';
import { flowInMemory } from '../code/function-flows';
import type { GameState } from '../game/game-state';
import type { Registers } from './registers';

/** The registers through which prologues and epilogues reach the frame, besides r1. */
const FRAME_SCRATCH = [11, 12];
const FRAME_REACH = 0x100000;

/** The callers are mostly the same from step to step. */
const knownPlans = new WeakMap<object, Map<number, UnwindPlan | undefined>>();
const MAX_KNOWN_PLANS = 4096;

/** A function stopped at an instruction, which with `inCall` has already made its call. */
export interface Position {
  readonly instruction: number;
  readonly inCall: boolean;
}

/** From call-frame information, which costs no round trip. */
export function planFromBuild({ images }: GameState, position: Position): UnwindPlan | undefined {
  const { program, link = 0 } = images.locate(position.instruction) ?? {};
  if (!program) return undefined;
  const plans = getOrAdd(knownPlans, program, () => new Map<number, UnwindPlan | undefined>());
  if (plans.size > MAX_KNOWN_PLANS) plans.clear();
  return getOrAdd(plans, link + Number(position.inCall), () => {
    const rules = program.frameRulesAt(link);
    // A helper's rules do not tell that it is half way through restoring registers.
    const isHelper = isRegisterHelper(program.symbols.at(link)?.name ?? '');
    return rules && !isHelper ? planFromRules(rules, position.inCall) : undefined;
  });
}

/** From the code: on from the function's entry where that is known, else on to its return. */
export async function planFromCode(
  game: GameState,
  { instruction, inCall }: Position,
  registers: Registers,
): Promise<UnwindPlan> {
  // Nothing runs at an unmapped address: a call through a bad pointer has just arrived.
  if (game.memory.readableLength(instruction, 4) < 4) return ENTRY_PLAN;
  const flow = await flowInMemory(game, instruction, !inCall);
  const plan = flow?.planAt(instruction, inCall);
  if (plan?.onEntry(LINK_REGISTER)) return plan;
  const known = await relateToStack(registers);
  return new CodeReader(game.images).run(game.memory, (code) =>
    planFromExit(code, instruction, known),
  );
}

/** Whether this is a `_savegpr` or the like that will return into its caller's frame code. */
export async function isInHelper({ images, memory }: GameState, pc: number): Promise<boolean> {
  const name = images.symbolAt(pc)?.symbol.name;
  if (name !== undefined && !isRegisterHelper(name)) return false;
  return new CodeReader(images).run(memory, (code) => helperInstructions(code, pc) !== undefined);
}

/** Half way through a prologue, a save through one pointer and its restore through another meet. */
export async function relateToStack(registers: Registers): Promise<SymbolicState> {
  const state = new SymbolicState();
  const sp = await registers.evaluate(inRegister(STACK_POINTER));
  const fromStack = async (value: Value): Promise<Value> => {
    const offset = ((await registers.evaluate(value)) ?? NaN) - (sp ?? NaN);
    return Math.abs(offset) <= FRAME_REACH ? { base: STACK_POINTER, offset } : value;
  };
  state.slots.set(0, await fromStack(storedAt(inRegister(STACK_POINTER))));
  for (const register of FRAME_SCRATCH) {
    const value = await fromStack(inRegister(register));
    if (value.base === STACK_POINTER) state.registers[register] = value;
  }
  return state;
}
