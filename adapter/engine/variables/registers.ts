import type { RegisterName } from '../../../gdb-proxy/target';
import type { Type } from '../../../symbols/model';
import { sizeOf } from '../../../symbols/model/type-tools';
import { registerNumber } from '../../flow/abi';
import { readRegister } from '../game/cpu-state';
import { ResumedError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import { DOUBLE, pointerTo, U32, UNKNOWN_FUNCTION } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { decodedRegisterType } from '../values/register-fields';
import { UnavailableError } from '../values/unavailable';
import { integerValue, type Value } from '../values/value';
import { wholeRegister } from './register-storage';

const numbered = (prefix: 'r' | 'f'): RegisterName[] =>
  Array.from({ length: 32 }, (_, index): RegisterName => `${prefix}${index}`);

export const REGISTER_GROUPS = {
  General: numbered('r'),
  Control: ['pc', 'lr', 'ctr', 'cr', 'xer', 'msr'],
  'Floating point': [...numbered('f'), 'fpscr'],
  Supervisor: [
    'srr0',
    'srr1',
    'dar',
    'dsisr',
    'sprg0',
    'sprg1',
    'sprg2',
    'sprg3',
    'dec',
    'hid0',
    'pvr',
  ],
} satisfies Record<string, RegisterName[]>;

export const REGISTER_NAMES: readonly RegisterName[] = Object.values(REGISTER_GROUPS).flat();

const ALIASES: ReadonlyMap<string, RegisterName> = new Map([
  ['sp', 'r1'],
  ['rtoc', 'r2'],
]);
const CODE_POINTER = pointerTo(UNKNOWN_FUNCTION);

/** Takes `r3`, `SP` and the like, without the `$`. */
export function registerNamed(text: string): RegisterName | undefined {
  const lower = text.toLowerCase();
  return ALIASES.get(lower) ?? REGISTER_NAMES.find((name) => name === lower);
}

/** The register as the context's frame sees it. */
export function registerValue(name: RegisterName, context: EvaluationContext): Value {
  const { machine, frame } = context;
  if (!machine) throw new ResumedError();
  const type = typeOf(name);
  const number = registerNumber(name);
  if (frame && number !== undefined) {
    return { type, storage: wholeRegister(number, type, frame, context), offset: 0 };
  }
  const isOuterFrame = frame && (frame.pc !== frame.lookupPc || frame.pc !== machine.registers.pc);
  if (name === 'pc' && isOuterFrame) return integerValue(type, frame.pc);
  const storage = {
    kind: 'register',
    size: sizeOf(type),
    read: () => readFromCpu(name, machine),
    write: (bytes: Uint8Array) => machine.writeRegister(name, bytes),
  } as const;
  return { type, storage, offset: 0 };
}

function typeOf(name: RegisterName): Type {
  if (name === 'pc' || name === 'lr' || name === 'srr0') return CODE_POINTER;
  return /^f\d/.test(name) ? DOUBLE : (decodedRegisterType(name) ?? U32);
}

async function readFromCpu(name: RegisterName, machine: MachineState): Promise<Uint8Array> {
  const bytes = await readRegister(machine, name);
  if (!bytes) throw new UnavailableError('unavailable on this target');
  return bytes;
}
