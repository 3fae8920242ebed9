// A jump into data. A console faults on the first word that is no instruction; Dolphin skips each.
import { cachedBanks } from '../../../gdb-proxy/common/ranges';
import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { decode } from '../../../gdb-proxy/ppc/decode';
import { field } from '../../../gdb-proxy/ppc/fields';
import { isFixedRegister, STACK_POINTER } from '../../flow/abi';
import { writtenRegisters } from '../../flow/register-use';
import type { GameState, MachineState, RegisterHome } from '../game/game-state';
import type { ImageSet } from '../game/image-set';
import { hex32, viewOf } from '../game/words';
import type { Reason, StopCause } from '../stops/reason';
import { crashCause, CrashView } from './crash-view';

/** Dolphin takes about a second over a megabyte of zeros, and answers nothing meanwhile. */
const TRIPWIRES_IN_A_BANK = 24;
const LONGEST_SLIDE = 0x400000;

/**
 * Breakpoints that a slide through empty memory soon meets.
 * @param onFalseAlarm Real code lies at that one, so it should go.
 */
export function tripwires(
  { images, abilities }: GameState,
  onFalseAlarm: (address: number) => void,
): Reason[] {
  const sectionEnds = images.main.sections
    .filter(({ executable }) => !executable)
    .map(({ start, size }) => 4 * Math.floor((start + size - 1) / 4));
  const spaced = cachedBanks(abilities.readable).flatMap(({ start, end }) =>
    Array.from(
      { length: TRIPWIRES_IN_A_BANK },
      (_, index) => end - 4 - 4 * Math.floor(((end - start) / 4 / TRIPWIRES_IN_A_BANK) * index),
    ),
  );
  return [...new Set([...sectionEnds, ...spaced])]
    .filter((address) => !isInCode(images, address))
    .map((address) => ({
      address,
      async onHit(machine) {
        const cause = (await causeOfStrayCall(machine)) ?? (await causeInData(machine));
        if (!cause) onFalseAlarm(address);
        return cause;
      },
    }));
}

/** Where the game is outside its code because it called data, the crash is shown at that call. */
export async function causeOfStrayCall(machine: MachineState): Promise<StopCause | undefined> {
  const { pc, lr } = machine.registers;
  if (isInCode(machine.images, pc)) return undefined;
  const target = await lastCallee(machine);
  const word = target === undefined ? undefined : await machine.memory.readWord(target);
  if (target === undefined || word === undefined || decode(word)) return undefined;
  const view = new StrayView(machine, lr, await survivors(machine, target));
  return crashCause('Program', `call to ${hex32(target)}, which holds no code`, view);
}

async function causeInData(machine: MachineState): Promise<StopCause | undefined> {
  const { pc } = machine.registers;
  const word = await machine.memory.readWord(pc);
  if (word === undefined || decode(word)) return undefined;
  return crashCause('Program', `jump into data, at or before ${hex32(pc)}`);
}

function isInCode(images: ImageSet, address: number): boolean {
  return images.at(address)?.sectionAt(address)?.executable ?? false;
}

async function lastCallee({ registers, memory }: MachineState): Promise<number | undefined> {
  const { lr, ctr, gpr } = registers;
  const [before = 0, last = 0] = await Promise.all([lr - 8, lr - 4].map((a) => memory.readWord(a)));
  const call = decodeBranch(last, lr - 4);
  if (!call?.links) return undefined;
  if (call.target === 'ctr') return ctr - (ctr % 4);
  if (typeof call.target === 'number') return call.target;
  // CodeWarrior calls with `mtlr r12; blrl`.
  return (before & ~0x03e00000) === 0x7c0803a6 ? gpr[field(before, 'rD')] : undefined;
}

/** Tells the registers that the data, run as code from `start` to PC, has left alone. */
async function survivors(
  machine: MachineState,
  start: number,
): Promise<(register: number) => boolean> {
  const length = machine.registers.pc - start;
  if (length === 0) return () => true;
  const isNear = length > 0 && length <= LONGEST_SLIDE;
  const passed = isNear ? await machine.memory.read(start, length) : undefined;
  const view = viewOf(passed ?? new Uint8Array());
  const written = new Set<number>();
  let isStraight = passed !== undefined;
  for (let at = 0; at + 4 <= view.byteLength; at += 4) {
    const word = view.getUint32(at);
    for (const register of writtenRegisters(word)) written.add(register);
    if (decodeBranch(word, start + at)) isStraight = false;
  }
  return (register) =>
    !written.has(register) &&
    (isStraight || register === STACK_POINTER || isFixedRegister(register));
}

class StrayView extends CrashView {
  constructor(
    cpu: MachineState,
    returnAddress: number,
    private readonly survives: (register: number) => boolean,
  ) {
    super(cpu, { pc: returnAddress }, true);
  }

  override homeOf(register: number): Promise<RegisterHome | undefined> {
    return this.survives(register) ? super.homeOf(register) : Promise.resolve(undefined);
  }
}
