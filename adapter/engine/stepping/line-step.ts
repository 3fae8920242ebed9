import { decodeBranch, isBranchTaken } from '../../../gdb-proxy/ppc/branch';
import { SkippedFiles } from '../code/skipped-files';
import { spotAt } from '../code/spot';
import type { Driver } from '../run/driver';
import type { StopCause } from '../stops/reason';
import { enterCall, hookAt, passCall } from './calls';
import { isOwnFunction, isWorthEntering } from './entries';
import { findExits, isCall } from './exits';
import { judgeSpot, type LineStep } from './line-rules';
import { leaveSkipped } from './skipped-code';
import { goalInThread, goalWithStack, type SteppedCall, steppedCallAt } from './stepped-call';

/**
 * Runs until the line rules end the step. It plants breakpoints on the line's exits and resumes,
 * and takes a single instruction only where that leads somewhere it cannot foresee.
 *
 * @param entersCall Whether the call at an address is to be stepped into.
 */
export async function runLineStep(
  driver: Driver,
  start: LineStep,
  entersCall: (address: number) => boolean,
): Promise<StopCause> {
  for (let step = start; ;) {
    const stepped = await steppedCallAt(driver.machine);
    const reached = await runToExit(driver, step, stepped, entersCall);
    const entered = reached
      ? undefined
      : await takeInstruction(driver, stepped, entersCall, step.skipped);
    if (entered) return entered;
    step = reached ?? step;
    // A return or a jump can lead there. It is safe to have arrived, but not to go a step further.
    if (driver.isFragile(driver.machine.registers.pc)) {
      await driver.runTo([await goalInThread(driver.machine, driver.isFragile)]);
    }

    const spot = spotAt(driver.machine.images, driver.machine.registers.pc);
    const isPassed = spot.row ? step.skipped?.hasFrame(spot) : step.skipped && step.entersCalls;
    if (isPassed && spot.function !== step.function) {
      const outcome = await leaveSkipped(driver, step.entersCalls);
      if (typeof outcome === 'object') return outcome;
      if (outcome === 'stayed') step = { ...step, skipped: undefined };
    }
    const { machine } = driver;
    const { cfa } = await steppedCallAt(machine);
    const verdict = judgeSpot(step, spotAt(machine.images, machine.registers.pc), cfa);
    if (verdict.kind === 'stop') return { kind: 'step', hiddenInlines: verdict.hiddenInlines };
    step = verdict.step;
  }
}

/** Gives the step's state on arrival, or undefined where the next instruction must go alone. */
async function runToExit(
  driver: Driver,
  step: LineStep,
  stepped: SteppedCall,
  entersCall: (address: number) => boolean,
): Promise<LineStep | undefined> {
  const { machine } = driver;
  const { landings, doors, returns } = await findExits(machine, step, stepped.cfa, entersCall);
  const [returning] = returns.values();
  const returnGoal =
    returning && stepped.keepsAbi ? await stepped.returnGoal(driver.isFragile) : undefined;
  const stopsBefore = new Map(returnGoal ? doors : [...doors, ...returns]);
  if (stopsBefore.has(machine.registers.pc)) return undefined;

  const states = new Map([...stopsBefore, ...landings]);
  const goals = [...states.keys()].map((address) => stepped.goalAt(address));
  if (returnGoal) goals.push(returnGoal);
  if (goals.length > driver.planter.freeSlots) return undefined;
  const goal = await driver.runTo(goals);
  return goal === returnGoal ? returning : states.get(goal.address);
}

/** Gives a cause where it has stepped into a function, which ends the step. */
async function takeInstruction(
  driver: Driver,
  stepped: SteppedCall,
  entersCall: (address: number) => boolean,
  skipped: SkippedFiles | undefined,
): Promise<StopCause | undefined> {
  const { registers, memory, images } = driver.machine;
  const { pc, gpr, lr, ctr } = registers;
  const word = (await memory.readWord(pc)) ?? 0;
  const branch = decodeBranch(word, pc);
  if (!branch || !isBranchTaken(word, registers)) {
    await driver.stepInstruction();
    return undefined;
  }

  const target =
    typeof branch.target === 'number' ? branch.target : ({ lr, ctr }[branch.target] & ~3) >>> 0;
  if (branch.links) {
    if (isCall(branch, pc, driver.machine) && entersCall(pc)) {
      return enterCall(driver, target, [goalWithStack(pc + 4, gpr[1])], skipped);
    }
    await passCall(driver);
    return undefined;
  }

  const isHook = (await hookAt(driver.machine, pc)) !== undefined;
  const followsLines =
    !isHook &&
    images.redirectOf(target) === undefined &&
    driver.mayStopAt(target) &&
    isWorthEntering(driver.machine, target) &&
    (!skipped ||
      isOwnFunction(driver.machine, target, skipped) ||
      images.functionAt(target) === images.functionAt(pc));
  const returnGoal =
    branch.target === 'lr' || followsLines ? undefined : await stepped.returnGoal(driver.isFragile);
  if (!returnGoal) {
    await driver.stepInstruction();
    return undefined;
  }
  // A tail call to code without lines returns for us; a patched-in hook comes back to the line.
  const ways = [returnGoal, stepped.goalAt(pc + 4)];
  const isInside = images.functionAt(pc + 4) === images.functionAt(pc);
  const otherwise = isInside ? ways : [returnGoal];
  if (entersCall(pc)) return enterCall(driver, target, otherwise, skipped);
  await driver.runTo(otherwise);
  return undefined;
}
