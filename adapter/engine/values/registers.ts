import type { RegisterName, SpecialRegister } from '../../../gdb-proxy/target';
import {
  CONDITION_REGISTER,
  COUNT_REGISTER,
  FIRST_FLOAT_REGISTER,
  LINK_REGISTER,
  type Type,
} from '../../../symbols/model';
import { sizeOf } from '../../../symbols/model/type-tools';
import { ResumedError } from '../errors';
import type { Halt } from '../machine';
import { DOUBLE, pointerTo, U32, UNKNOWN_FUNCTION } from './builtin-types';
import type { EvaluationContext } from './context';
import { fromInteger } from './numbers';
import { decodedRegisterType } from './register-fields';
import { wholeRegister } from './register-storage';
import { UnavailableError } from './unavailable';
import { integerValue, type Value } from './value';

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
/** The registers that each frame has its own view of. */
const FRAME_REGISTERS: ReadonlyMap<RegisterName, number> = new Map([
  ...numbered('r').map((name, index) => [name, index] as const),
  ...numbered('f').map((name, index) => [name, FIRST_FLOAT_REGISTER + index] as const),
  ['cr', CONDITION_REGISTER],
  ['lr', LINK_REGISTER],
  ['ctr', COUNT_REGISTER],
]);
const CODE_POINTER = pointerTo(UNKNOWN_FUNCTION);

/** Takes `r3`, `SP` and the like, without the `$`. */
export function registerNamed(text: string): RegisterName | undefined {
  const lower = text.toLowerCase();
  return ALIASES.get(lower) ?? REGISTER_NAMES.find((name) => name === lower);
}

/** The register as the context's frame sees it. */
export function registerValue(name: RegisterName, context: EvaluationContext): Value {
  const { halt, frame } = context;
  if (!halt) throw new ResumedError();
  const type = typeOf(name);
  const number = FRAME_REGISTERS.get(name);
  if (frame && number !== undefined) {
    return { type, storage: wholeRegister(number, type, frame, context), offset: 0 };
  }
  const isOuterFrame = frame && (frame.pc !== frame.lookupPc || frame.pc !== halt.registers.pc);
  if (name === 'pc' && isOuterFrame) return integerValue(type, frame.pc);
  const storage = {
    kind: 'register',
    size: sizeOf(type),
    read: () => readFromCpu(name, halt),
    write: (bytes: Uint8Array) => halt.writeRegister(name, bytes),
  } as const;
  return { type, storage, offset: 0 };
}

function typeOf(name: RegisterName): Type {
  if (name === 'pc' || name === 'lr' || name === 'srr0') return CODE_POINTER;
  return /^f\d/.test(name) ? DOUBLE : (decodedRegisterType(name) ?? U32);
}

async function readFromCpu(name: RegisterName, halt: Halt): Promise<Uint8Array> {
  const content = /^f\d/.test(name)
    ? (await halt.floatRegisters())[Number(name.slice(1))]
    : await readWord(name, halt);
  if (content === undefined) throw new UnavailableError('unavailable on this target');
  return typeof content === 'number' ? fromInteger(BigInt(content), 4) : content;
}

async function readWord(name: RegisterName, halt: Halt): Promise<number | undefined> {
  const { registers } = halt;
  if (/^r\d/.test(name)) return registers.gpr[Number(name.slice(1))];
  if (name === 'pc' || name === 'msr' || name === 'cr' || name === 'lr' || name === 'ctr') {
    return registers[name];
  }
  return halt.specialRegister(name as SpecialRegister);
}
