import { TargetError } from '../../gdb-proxy/errors';
import { toHex } from '../../gdb-proxy/rsp/packet';
import type { RegisterName } from '../../gdb-proxy/target';
import { readRegister } from '../engine/game/cpu-state';
import type { MachineState } from '../engine/game/game-state';
import { Activation } from '../engine/stack/activation';
import { registerNumber } from '../flow/abi';

interface Register {
  readonly name: RegisterName;
  readonly size: number;
  readonly feature: string;
  readonly type: string;
}

const CORE = 'org.gnu.gdb.power.core';
const FPU = 'org.gnu.gdb.power.fpu';
const word = (name: RegisterName, feature = CORE, type = 'uint32'): Register => ({
  name,
  size: 4,
  feature,
  type,
});

/** In the order of `g`, which is gdb's usual one for 32-bit PowerPC. */
export const REGISTERS: readonly Register[] = [
  ...Array.from({ length: 32 }, (_, n) => word(`r${n}`)),
  ...Array.from({ length: 32 }, (_, n): Register => ({
    name: `f${n}`,
    size: 8,
    feature: FPU,
    type: 'ieee_double',
  })),
  word('pc', CORE, 'code_ptr'),
  word('msr'),
  word('cr'),
  word('lr', CORE, 'code_ptr'),
  word('ctr'),
  word('xer'),
  word('fpscr', FPU),
  ...(['srr0', 'srr1', 'dar', 'dsisr'] as const).map((name) => word(name, 'antumbra.exceptions')),
];

export type ReadRegister = (name: RegisterName) => Promise<Uint8Array | undefined>;

/** One that cannot be known is all `x`, which gdb shows as unavailable. */
export async function registerText(read: ReadRegister, { name, size }: Register): Promise<string> {
  const bytes = await read(name);
  return bytes ? toHex(bytes) : 'xx'.repeat(size);
}

/** Of the values in a `G` packet, those that differ from what `g` gave. */
export async function changedRegisters(
  read: ReadRegister,
  text: string,
): Promise<[RegisterName, Buffer][]> {
  const before = await Promise.all(REGISTERS.map((register) => registerText(read, register)));
  if (text.length !== before.join('').length)
    throw new TargetError('"G" must hold every register.');
  let at = 0;
  return REGISTERS.flatMap(({ name, size }, index) => {
    const value = text.slice(at, (at += size * 2)).toLowerCase();
    const isKnown = !value.includes('x') && !before[index]?.includes('x');
    return isKnown && value !== before[index] ? [[name, Buffer.from(value, 'hex')]] : [];
  });
}

/** A kernel may take a thread off the CPU this many calls into an interrupt's handler. */
const PREEMPTION_DEPTH = 2;

/**
 * Those of a thread that is not running. Undefined where it has not saved one. gdb cannot unwind
 * through an interrupt, so a preempted thread is given as it was when that came.
 */
export async function savedRegisters(thread: MachineState): Promise<ReadRegister> {
  let top = await Activation.top(thread);
  let frame: Activation | undefined = top;
  for (let depth = 0; frame?.inCall && depth < PREEMPTION_DEPTH; depth++) {
    const isHandler = frame.osCode?.role === 'interrupt';
    frame = await frame.caller();
    if (isHandler && frame) top = frame;
  }
  return (name) => {
    const number = registerNumber(name);
    return number === undefined ? readRegister(top.machine, name) : top.registers.read(number);
  };
}
