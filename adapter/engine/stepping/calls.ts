import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { demangle } from '../../../symbols/demangle';
import { codeOnDisk } from '../code/code-reader';
import { SkippedFiles } from '../code/skipped-files';
import { spotAt } from '../code/spot';
import type { MachineState } from '../game/game-state';
import { hex32 } from '../game/words';
import type { Driver, Goal } from '../run/driver';
import type { StopCause } from '../stops/reason';
import { bodyAddress, isOwnFunction, isWorthEntering } from './entries';
import { findExits } from './exits';
import { startLineStep } from './line-rules';
import { runToCallback } from './skipped-code';
import { goalWithStack, physicalFrame, steppedCallAt } from './stepped-call';

const MAX_TRAMPOLINES = 8;
const MAX_TRAMPOLINE_INSTRUCTIONS = 16;

/** Runs the call at PC to its end. */
export async function passCall(driver: Driver): Promise<void> {
  const { registers, memory } = driver.machine;
  const sp = registers.gpr[1] ?? 0;
  // A hook's trampoline can leave it to the callee to take its frame down.
  const outer = driver.machine.images.at(registers.pc) ? sp : await memory.readWord(sp);
  await driver.runTo([sp, outer].map((each) => goalWithStack(registers.pc + 4, each)));
}

/**
 * Runs into the body of the function that is about to be entered at `target`, through any thunks.
 * Where that has no lines or is skipped, it runs on to a callback, or else to one of the goals
 * `otherwise`, and then gives no cause.
 */
export async function enterCall(
  driver: Driver,
  target: number,
  otherwise: readonly Goal[],
  skipped?: SkippedFiles,
): Promise<StopCause | undefined> {
  const sp = driver.machine.registers.gpr[1];
  const reaches = async (goal: Goal): Promise<boolean> =>
    (driver.machine.registers.pc === goal.address && (await goal.isReached(driver.machine))) ||
    (await driver.runTo([goal, ...otherwise].slice(0, driver.planter.freeSlots))) === goal;

  for (let hops = 0; hops < MAX_TRAMPOLINES && driver.mayStopAt(target); hops++) {
    const hook = await hookAt(driver.machine, target);
    if (hook !== undefined) {
      target = hook;
      continue;
    }
    if (isWorthEntering(driver.machine, target)) {
      if (skipped && !isOwnFunction(driver.machine, target, skipped)) break;
      const isReached = async (machine: MachineState): Promise<boolean> =>
        (await physicalFrame(machine)).cfa === sp;
      const isThere = await reaches({ address: bodyAddress(driver.machine, target), isReached });
      return isThere ? { kind: 'step' } : undefined;
    }
    const jump = await trampolineJump(driver.machine, target);
    if (!jump) break;
    if (jump.target === 'ctr' && !(await reaches(goalWithStack(jump.address, sp))))
      return undefined;
    target = jump.target === 'ctr' ? (driver.machine.registers.ctr & ~3) >>> 0 : jump.target;
  }
  return runToCallback(driver, [target], sp, otherwise);
}

/** Where a jump leads that a patch, a mod or a cheat has written over an instruction of the main program. */
export async function hookAt(
  { images, memory }: MachineState,
  address: number,
): Promise<number | undefined> {
  const redirect = images.redirectOf(address);
  if (redirect !== undefined) return redirect;
  const mayBeHooked = images.modules.some(
    ({ known, format }) => known?.isMod ?? format === 'Gecko',
  );
  const own =
    mayBeHooked && images.at(address) === images.main ? codeOnDisk(images)(address) : undefined;
  const word = own === undefined ? own : await memory.readWord(address);
  const branch = word === own ? undefined : decodeBranch(word ?? 0, address);
  return typeof branch?.target === 'number' && !branch.links && !branch.conditional
    ? branch.target
    : undefined;
}

/** Where code that only adjusts a few registers jumps on to another function. */
async function trampolineJump(
  machine: MachineState,
  start: number,
): Promise<{ address: number; target: number | 'ctr' } | undefined> {
  const own = machine.images.symbolAt(start);
  for (let address = start; address < start + MAX_TRAMPOLINE_INSTRUCTIONS * 4; address += 4) {
    const branch = decodeBranch((await machine.memory.readWord(address)) ?? 0, address);
    if (!branch || (branch.conditional && !branch.links)) continue;
    if (branch.links || branch.target === 'lr') return undefined;
    const staysInside =
      branch.target !== 'ctr' && own && machine.images.symbolAt(branch.target)?.start === own.start;
    return staysInside ? undefined : { address, target: branch.target };
  }
  return undefined;
}

export interface CallOnLine {
  /** Of the call instruction. */
  readonly address: number;
  readonly label: string;
}

/** The calls that the current line may still make and that can be stepped into, in code order. */
export async function callsOnLine(
  machine: MachineState,
  hiddenInlines: number,
): Promise<CallOnLine[]> {
  const spot = spotAt(machine.images, machine.registers.pc);
  if (!spot.row) return [];
  const { cfa } = await steppedCallAt(machine);
  const { calls } = await findExits(
    machine,
    startLineStep(spot, cfa, hiddenInlines, false),
    cfa,
    () => false,
  );
  return [...calls]
    .filter(([, target]) => target === undefined || isWorthEntering(machine, target))
    .sort(([a], [b]) => a - b)
    .map(([address, target]) => ({ address, label: labelOf(machine, address, target) }));
}

function labelOf({ images }: MachineState, address: number, target: number | undefined): string {
  if (target === undefined) return `virtual or indirect call at ${hex32(address)}`;
  const symbol = images.symbolAt(target)?.symbol;
  return symbol ? demangle(symbol.name) : (images.functionAt(target)?.name ?? hex32(target));
}
