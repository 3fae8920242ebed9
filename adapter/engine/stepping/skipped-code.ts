// Running through code that a step passes over, as far as the user's own code that it calls.

import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { holds, type Scope } from '../../../symbols/model';
import { wordsWhere } from '../code/code-reader';
import { functionRange } from '../code/function-flows';
import { spotAt } from '../code/spot';
import type { MachineState } from '../game/game-state';
import { Driver, type Goal } from '../run/driver';
import { CallStack } from '../stack/call-stack';
import type { Frame } from '../stack/frame';
import type { StopCause } from '../stops/reason';
import { bodyAddress, isOwnFunction, isWorthEntering } from './entries';
import { goalInFrame, physicalFrame } from './stepped-call';

/** Bounds on the search, beyond which a callback is passed over too. */
const MAX_FUNCTIONS = 400;
const MAX_DOOR_STOPS = 300;
const MAX_DEPTH = 200;
/** How far out the user's code is looked for after a return. */
const MAX_SKIPPED_FRAMES = 64;

/** The ways from some skipped functions into the user's code. */
class Ways {
  /** The user's functions, and the calls of them that are inlined in skipped ones. */
  readonly entries = new Set<number>();
  /** Calls through a pointer, where the game must stop to show where they lead. */
  readonly doors = new Set<number>();
  private readonly seen = new Set<number>();

  constructor(private readonly driver: Driver) {}

  async explore(roots: readonly number[]): Promise<void> {
    for (let level = roots; level.length > 0;) {
      level = (await Promise.all(level.map((address) => this.calleesOf(address)))).flat();
    }
  }

  private async calleesOf(address: number): Promise<number[]> {
    const { machine, skipped } = this.driver;
    const { images, memory } = machine;
    const range = functionRange(images, address);
    const located = images.locate(address);
    if (!range || !located || this.seen.has(range.start) || !this.driver.mayStopAt(address))
      return [];
    if (isWorthEntering(machine, address) && isOwnFunction(machine, address, skipped)) {
      this.entries.add(bodyAddress(machine, address));
      return [];
    }
    // The OS's own ways lead to other threads and to handlers.
    const name = images.symbolAt(address)?.symbol.name ?? '';
    if (this.seen.size >= MAX_FUNCTIONS || machine.os.calls?.waits.includes(name)) return [];
    this.seen.add(range.start);
    this.addInlined(images.functionAt(address)?.body, located.slide);

    const { start, end } = range;
    const code =
      (located.image === images.main && located.program.bytesAt(start, end - start)) ||
      (await memory.read(start, end - start));
    const callees: number[] = [];
    wordsWhere(code, start, (word, at) => {
      const { target, links } = decodeBranch(word, at) ?? {};
      if (typeof target === 'number' && !holds(range, target)) callees.push(target);
      if (target === 'ctr' || (target === 'lr' && links)) this.doors.add(at);
      return false;
    });
    return callees;
  }

  private addInlined(scope: Scope | undefined, slide: number): void {
    const { machine, skipped } = this.driver;
    for (const child of scope?.children ?? []) {
      const starts = child.inlined ? child.ranges.map(({ start }) => start + slide) : [];
      const own = starts.filter((start) => {
        const spot = spotAt(machine.images, start);
        const depth = spot.inlines.indexOf(child);
        return depth >= 0 && !skipped.hasFrame(spot, depth);
      });
      for (const start of own) this.entries.add(start);
      if (own.length === 0) this.addInlined(child, slide);
    }
  }
}

/**
 * Runs skipped functions until they call the user's code, or else reach one of the goals
 * `otherwise`. `sp` is r1 of the user's frame around them.
 */
export async function runToCallback(
  driver: Driver,
  roots: readonly number[],
  sp: number | undefined,
  otherwise: readonly Goal[],
): Promise<StopCause | undefined> {
  const ways = new Ways(driver);
  await ways.explore(roots);
  let doorStops = 0;
  const isReached = (machine: MachineState): Promise<boolean> => isCalledFrom(machine, sp);
  const isAtDoor = (machine: MachineState): Promise<boolean> | boolean =>
    ++doorStops === MAX_DOOR_STOPS || isReached(machine);
  for (;;) {
    const entries = [...ways.entries].map((address): Goal => ({ address, isReached }));
    const doors = doorStops < MAX_DOOR_STOPS ? [...ways.doors] : [];
    const goals = [
      ...otherwise,
      ...entries,
      ...doors.map((address) => ({ address, isReached: isAtDoor })),
    ];
    const goal = await driver.runTo(
      goals.slice(0, Math.max(driver.planter.freeSlots, otherwise.length)),
    );
    if (otherwise.includes(goal)) return undefined;
    const { images, registers, memory } = driver.machine;
    if (entries.includes(goal)) {
      const spot = spotAt(images, registers.pc);
      return { kind: 'step', hiddenInlines: driver.skipped.firstShown(spot, spot.starting) };
    }
    const branch = decodeBranch((await memory.readWord(registers.pc)) ?? 0, registers.pc);
    const target = (registers[branch?.target === 'lr' ? 'lr' : 'ctr'] & ~3) >>> 0;
    // A `switch` jumps within its function.
    if (!branch?.links && holds(functionRange(images, registers.pc), target))
      ways.doors.delete(registers.pc);
    await ways.explore([target]);
  }
}

/** Whether the frame whose r1 is `sp` has led here by calls alone, and not by an interrupt. */
async function isCalledFrom(machine: MachineState, sp: number | undefined): Promise<boolean> {
  if ((machine.registers.gpr[1] ?? 0) > (sp ?? 0)) return false;
  let frame: Frame | undefined = await physicalFrame(machine);
  for (let depth = 0; frame && depth < MAX_DEPTH; depth++, frame = await frame.caller()) {
    if (machine.os.codeAt(frame.lookupPc)?.role === 'interrupt') return false;
    if (frame.cfa === sp) return true;
  }
  return false;
}

/**
 * After a return into a skipped function: goes on to the user's frame further out, or with
 * `entersCalls` to a callback. It stays where there is no such frame.
 */
export async function leaveSkipped(
  driver: Driver,
  entersCalls: boolean,
): Promise<StopCause | 'left' | 'stayed'> {
  const { machine, skipped } = driver;
  const roots: number[] = [];
  let frame: Frame | undefined = await new CallStack(machine).top();
  while (frame && (!frame.position || skipped.has(frame.position.file))) {
    const isBoundary = machine.os.codeAt(frame.lookupPc)?.role !== undefined;
    if (isBoundary || roots.push(frame.lookupPc) > MAX_SKIPPED_FRAMES) return 'stayed';
    frame = await frame.caller();
  }
  const isSameFunction =
    frame?.cfa === (await physicalFrame(machine)).cfa && frame?.pc === machine.registers.pc;
  const goal = frame && !isSameFunction ? await goalInFrame(frame, driver.isFragile) : undefined;
  if (!goal) return 'stayed';
  return (await runToCallback(driver, entersCalls ? roots : [], goal.sp, [goal])) ?? 'left';
}
