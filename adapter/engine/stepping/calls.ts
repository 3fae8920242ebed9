import { decodeBranch } from '../../ppc/branch';
import type { Halt } from '../machine';
import type { Driver, Goal } from '../run/driver';
import { isRegisterHelper } from '../../ppc/unwind/register-helpers';
import { goalWithStack, physicalFrame } from './stepped-call';
import { bodyStart } from './body-start';
import { spotAt } from './spot';

/** As GCC and CodeWarrior mangle one. */
const THUNK = /^(?:_ZT[hvc]|@\d+@)/;
const MAX_TRAMPOLINES = 8;
const MAX_TRAMPOLINE_INSTRUCTIONS = 16;

/** Runs the call at PC to its end. */
export async function passCall(driver: Driver): Promise<void> {
  const { pc, gpr } = driver.halt.registers;
  await driver.runTo([goalWithStack(pc + 4, gpr[1])]);
}

/**
 * Runs into the body of the function that is about to be entered at `target`, through any thunks.
 * Where that has no lines, it runs on to one of the goals `otherwise`, and answers false.
 */
export async function enterCall(
  driver: Driver,
  target: number,
  otherwise: readonly Goal[],
): Promise<boolean> {
  const sp = driver.halt.registers.gpr[1];
  const reaches = async (goal: Goal): Promise<boolean> =>
    (driver.halt.registers.pc === goal.address && (await goal.isReached(driver.halt))) ||
    (await driver.runTo([goal, ...otherwise].slice(0, driver.freeSlots))) === goal;

  for (let hops = 0; hops < MAX_TRAMPOLINES && driver.mayStopAt(target); hops++) {
    if (isWorthEntering(driver.halt, target)) {
      const isReached = async (halt: Halt): Promise<boolean> =>
        (await physicalFrame(halt)).cfa === sp;
      return reaches({ address: bodyAddress(driver.halt, target), isReached });
    }
    const jump = await trampolineJump(driver.halt, target);
    if (!jump) break;
    if (jump.target === 'ctr' && !(await reaches(goalWithStack(jump.address, sp)))) return false;
    target = jump.target === 'ctr' ? (driver.halt.registers.ctr & ~3) >>> 0 : jump.target;
  }
  await driver.runTo(otherwise);
  return false;
}

export function isWorthEntering({ images }: Halt, address: number): boolean {
  const name = images.symbolAt(address)?.symbol.name ?? '';
  const isGlue = isRegisterHelper(name) || THUNK.test(name);
  return !isGlue && spotAt(images, address).row !== undefined;
}

function bodyAddress({ images }: Halt, entry: number): number {
  const located = images.locate(entry);
  const owner = images.functionAt(entry);
  return located && owner?.entry === located.link
    ? bodyStart(located.program, owner) + located.slide
    : entry;
}

/** Where code that only adjusts a few registers jumps on to another function. */
async function trampolineJump(
  halt: Halt,
  start: number,
): Promise<{ address: number; target: number | 'ctr' } | undefined> {
  const own = halt.images.symbolAt(start);
  for (let address = start; address < start + MAX_TRAMPOLINE_INSTRUCTIONS * 4; address += 4) {
    const branch = decodeBranch((await halt.memory.readWord(address)) ?? 0, address);
    if (!branch || (branch.conditional && !branch.links)) continue;
    if (branch.links || branch.target === 'lr') return undefined;
    const staysInside =
      branch.target !== 'ctr' && own && halt.images.symbolAt(branch.target)?.start === own.start;
    return staysInside ? undefined : { address, target: branch.target };
  }
  return undefined;
}
