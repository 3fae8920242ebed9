import { decodeBranch, isBranchTaken } from '../../../gdb-proxy/ppc/branch';
import { SkippedFiles } from '../code/skipped-files';
import { type Spot, spotAt } from '../code/spot';
import { UserError } from '../game/errors';
import type { Driver } from '../run/driver';
import type { Frame } from '../stack/frame';
import type { StopCause } from '../stops/reason';
import { returnValue } from '../variables/return-value';
import { passCall } from './calls';
import { startLineStep } from './line-rules';
import { runLineStep } from './line-step';
import { leaveSkipped } from './skipped-code';
import { goalInFrame, steppedCallAt } from './stepped-call';

export interface StepRequest {
  readonly direction: 'over' | 'in' | 'out';
  readonly byInstruction?: boolean;
  /** Default: the thread that is running. */
  readonly threadId?: number;
  /** For a step in: the address of the one call to enter, from `callsOnLine`. */
  readonly call?: number;
}

/** Takes one step from a stop at which `hiddenInlines` inlined calls are not yet entered. */
export async function takeStep(
  driver: Driver,
  request: StepRequest,
  hiddenInlines: number,
): Promise<StopCause> {
  const { direction, call } = request;
  if (driver.isFragile(driver.machine.registers.pc)) return stepOut(driver, 0, true);
  if (direction === 'out') return stepOut(driver, hiddenInlines, request.byInstruction ?? false);
  if (request.byInstruction) return stepInstruction(driver, direction === 'in');

  const { images, registers } = driver.machine;
  const spot = spotAt(images, registers.pc);
  const stepped = await steppedCallAt(driver.machine);
  const entersAll = direction === 'in' && call === undefined;
  const entersCall = (address: number): boolean => entersAll || address === call;
  if (spot.row) {
    const skipped = call === undefined ? skippedFrom(driver, spot, hiddenInlines) : undefined;
    const inner = skipped ? skipped.firstShown(spot, hiddenInlines - 1) : hiddenInlines - 1;
    if (entersAll && inner !== undefined && inner >= 0)
      return { kind: 'step', hiddenInlines: inner };
    const start = startLineStep(spot, stepped.cfa, hiddenInlines, entersAll, skipped);
    return runLineStep(driver, start, entersCall);
  }

  // Code without lines is left for a caller that has some, or else taken an instruction at a time.
  const returnGoal = await stepped.returnGoal(driver.isFragile);
  if (!returnGoal || !spotAt(images, returnGoal.address).row)
    return stepInstruction(driver, direction === 'in');
  await driver.runTo([returnGoal]);
  return finishLine(driver, entersAll);
}

/** For a thread that waits deep in a library: the step is that of the frame which the user sees. */
export async function stepFromOuterFrame(
  driver: Driver,
  request: StepRequest,
  frame: Frame,
): Promise<StopCause> {
  const goal = await goalInFrame(frame, driver.isFragile);
  if (!goal) throw new UserError('The stack of this thread cannot be followed to its own code.');
  await driver.runTo([goal]);
  const wasInterrupted = frame.pc === frame.lookupPc;
  if (wasInterrupted && !goal.skipsFrames) return takeStep(driver, request, 0);
  if (goal.skipsFrames || request.direction === 'out') return { kind: 'step' };
  return finishLine(driver, request.direction === 'in');
}

/** A step that begins in a skipped file, at a breakpoint or by choice, skips nothing. */
function skippedFrom({ skipped }: Driver, spot: Spot, depth: number): SkippedFiles | undefined {
  return skipped.hasFrame(spot, depth) ? undefined : skipped;
}

/** After a return, which mostly leads into the middle of a line. */
async function finishLine(driver: Driver, entersCalls: boolean): Promise<StopCause> {
  const spot = spotAt(driver.machine.images, driver.machine.registers.pc);
  if (spot.range?.start === spot.pc) return { kind: 'step' };
  const { cfa } = await steppedCallAt(driver.machine);
  return runLineStep(
    driver,
    startLineStep(
      spot,
      cfa,
      spot.starting,
      entersCalls,
      skippedFrom(driver, spot, spot.inlines.length),
    ),
    () => entersCalls,
  );
}

async function stepInstruction(driver: Driver, entersCalls: boolean): Promise<StopCause> {
  const { registers, memory } = driver.machine;
  const word = (await memory.readWord(registers.pc)) ?? 0;
  const branch = decodeBranch(word, registers.pc);
  const target = typeof branch?.target === 'string' ? registers[branch.target] : branch?.target;
  const mayEnter =
    target === undefined || !isBranchTaken(word, registers) || driver.mayStopAt(target);
  if (branch?.links && !(entersCalls && mayEnter)) await passCall(driver);
  else if (mayEnter) await driver.stepInstruction();
  else return stepOut(driver, 0, true);
  return { kind: 'step', hiddenInlines: 0 };
}

async function stepOut(
  driver: Driver,
  hiddenInlines: number,
  byInstruction: boolean,
): Promise<StopCause> {
  const spot = spotAt(driver.machine.images, driver.machine.registers.pc);
  const stepped = await steppedCallAt(driver.machine);
  const skipped = byInstruction ? undefined : skippedFrom(driver, spot, hiddenInlines);
  if (hiddenInlines < spot.inlines.length && !byInstruction) {
    // An inlined call has no return: this is a step over, made on behalf of the frame around it.
    const inline = spot.inlines[hiddenInlines + 1];
    const step = { entersCalls: false, skipped, function: spot.function, cfa: stepped.cfa, inline };
    return runLineStep(driver, step, () => false);
  }

  const returnGoal = await stepped.returnGoal(driver.isFragile);
  if (!returnGoal)
    throw new UserError('This is the outermost frame, so there is nothing to step out to.');
  const callee = returnGoal.skipsFrames ? undefined : spot.function;
  const located = driver.machine.images.locate(spot.pc);
  await driver.runTo([returnGoal]);
  const caller = spotAt(driver.machine.images, returnGoal.address - 4);
  if (caller.row && skipped?.hasFrame(caller) && (await leaveSkipped(driver, false)) === 'left')
    return { kind: 'step' };
  const value = callee && located && (await returnValue(callee, located, driver.machine));
  return { kind: 'step', returned: callee && value && { from: callee.name, value } };
}
