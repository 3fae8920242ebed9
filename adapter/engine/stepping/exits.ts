import { type Branch, decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { holds } from '../../../symbols/model';
import { isRegisterHelper } from '../../flow/unwind/register-helpers';
import { isSameLine, spotAt } from '../code/spot';
import type { MachineState } from '../game/game-state';
import type { ImageSet } from '../game/image-set';
import { judgeSpot, type LineStep } from './line-rules';

/** The ways out of what a line step is leaving. Each comes with the step's state on the way there. */
export interface Exits {
  /** Instructions of this function at which the step may end. */
  readonly landings: Map<number, LineStep>;
  /** Instructions that lead somewhere not yet known, so the game must stop before them. */
  readonly doors: Map<number, LineStep>;
  /** The instructions that return. */
  readonly returns: Map<number, LineStep>;
  /** Every call on the way, with its target where it is direct. */
  readonly calls: Map<number, number | undefined>;
}

const RETURN_FROM_INTERRUPT = 0x4c000064;
/** Read at once, so that a long line costs one round trip. */
const CODE_WINDOW = 0x1000;

/**
 * Follows the code that is really in memory from PC, asking the line rules at each instruction,
 * as far as they are sure to say "go on". The game can then run that far at full speed.
 */
export async function findExits(
  machine: MachineState,
  start: LineStep,
  cfa: number | undefined,
  entersCall: (address: number) => boolean,
): Promise<Exits> {
  const exits: Exits = {
    landings: new Map(),
    doors: new Map(),
    returns: new Map(),
    calls: new Map(),
  };
  const { images, memory } = machine;
  const owner = images.functionAt(machine.registers.pc);
  const pending = [{ pc: machine.registers.pc, step: start }];
  const seen = new Set<string>();
  const passed = new Set<number>();
  const arrivals: { from: number; address: number; step: LineStep }[] = [];

  for (const { pc, step } of pending) {
    const key = `${pc} ${step.range?.start}`;
    if (seen.has(key)) continue;
    seen.add(key);
    memory.anticipate(pc, CODE_WINDOW);
    const word = await memory.readWord(pc);
    const branch = decodeBranch(word ?? 0, pc);
    const calls = branch !== undefined && isCall(branch, pc, machine);
    if (calls) exits.calls.set(pc, typeof branch.target === 'number' ? branch.target : undefined);

    const next = successors(branch, pc);
    const leaves = (address: number): boolean =>
      !holds(step.range, address) &&
      (images.functionAt(address) !== owner || !spotAt(images, address).row);
    // Only a call that never returns is the last instruction of a function.
    const inside = next.filter((address) => !(branch?.links && leaves(address)));
    const isUnknown =
      word === undefined ||
      word === RETURN_FROM_INTERRUPT ||
      (branch?.target === 'ctr' && !branch.links);
    if (isUnknown || inside.some(leaves) || (calls && entersCall(pc))) {
      exits.doors.set(pc, step);
      continue;
    }
    if (branch?.target === 'lr' && !branch.links) exits.returns.set(pc, step);

    for (const address of inside) {
      const goesOn = stepAfter(step, address, images, cfa);
      if (goesOn) {
        pending.push({ pc: address, step: goesOn });
        passed.add(address);
      } else {
        arrivals.push({ from: pc, address, step });
      }
    }
  }
  // A breakpoint cannot tell a way that ends at an instruction from one that merely passes it.
  for (const { from, address, step } of arrivals) {
    if (passed.has(address)) exits.doors.set(from, step);
    else exits.landings.set(address, step);
  }
  return exits;
}

/** Not the branch that position-independent code reads PC with, nor one that saves registers. */
export function isCall(branch: Branch, pc: number, { images }: MachineState): boolean {
  if (!branch.links || branch.target === pc + 4) return false;
  const symbol =
    typeof branch.target === 'number' ? images.symbolAt(branch.target)?.symbol : undefined;
  return !symbol || !isRegisterHelper(symbol.name);
}

function successors(branch: Branch | undefined, pc: number): number[] {
  if (!branch || branch.links) return [pc + 4];
  const taken = typeof branch.target === 'number' ? [branch.target] : [];
  return branch.conditional ? [...taken, pc + 4] : taken;
}

/** The step's state at an address, where it is sure to go on from there as the same step. */
function stepAfter(
  step: LineStep,
  address: number,
  images: ImageSet,
  cfa: number | undefined,
): LineStep | undefined {
  if (holds(step.range, address)) return step;
  const verdict = judgeSpot(step, spotAt(images, address), cfa);
  return verdict.kind === 'go' && isUnchanged(step, verdict.step) ? verdict.step : undefined;
}

function isUnchanged(a: LineStep, b: LineStep): boolean {
  return (
    a.function === b.function &&
    a.cfa === b.cfa &&
    a.inline === b.inline &&
    isSameLine(a.position, b.position)
  );
}
