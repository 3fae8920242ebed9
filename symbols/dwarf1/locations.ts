import type { ByteReader } from '../bytes/byte-reader';
import {
  FIRST_FLOAT_REGISTER,
  type Location,
  type LocationHost,
  type Piece,
  type Home,
  type Type,
} from '../model';
import { resolveType, sizeOf } from '../model/type-tools';
import { Tag } from './constants';
import type { Entry } from './entry';

const Operator = {
  register: 0x01,
  baseRegister: 0x02,
  address: 0x03,
  constant: 0x04,
  load16: 0x05,
  load32: 0x06,
  add: 0x07,
  floatRegister: 0x80,
  doubleRegister: 0x81,
} as const;

const DWARF2_REGISTER = 0x50;
const DWARF2_PIECE = 0x93;

interface Step {
  readonly operator: number;
  readonly operand: number;
}

export const NO_HOME: Location = { entries: [], coarse: true };

export const staticLocation = (address: number): Location => ({
  entries: [{ place: { kind: 'static', address } }],
  coarse: false,
});

/** The offset of a member or a base: a constant, which is then added. */
export function memberOffset({ location }: Entry): number {
  const reader = location?.at(location.offset);
  return reader && !reader.atEnd && reader.u8() === Operator.constant ? reader.i32() : 0;
}

/** The address of a static variable, as its own file has it. */
export function staticAddress({ location }: Entry): number | undefined {
  const [first, ...rest] = readSteps(location);
  return first?.operator === Operator.address && rest.length === 0
    ? first.operand >>> 0
    : undefined;
}

/** Where a parameter or a local lives, if the entry tells of a place that can be believed. */
export function localPlace(entry: Entry, type: Type): Home | undefined {
  if (entry.constant) return { kind: 'constant', bytes: entry.constant };
  if (entry.dwarf2Location && sizeOf(type) === 8) return registerPair(entry.dwarf2Location);
  const steps = readSteps(entry.location);
  const [first, second, third] = steps;
  if (!first) return undefined;
  if (steps.length === 1 && first.operator !== Operator.baseRegister) {
    return inRegister(first, type, entry.tag === Tag.parameter);
  }
  if (first.operator !== Operator.baseRegister || !isHomeRegister(first.operand)) return undefined;
  if (steps.length === 1) return { kind: 'relative', register: first.operand, offset: 0 };
  if (
    steps.length === 3 &&
    second?.operator === Operator.constant &&
    third?.operator === Operator.add
  ) {
    return { kind: 'relative', register: first.operand, offset: second.operand };
  }
  return { kind: 'computed', evaluate: (host) => evaluate(steps, host) };
}

/** r0 is what the compiler writes for a variable that it gave no home. */
function isHomeRegister(register: number): boolean {
  return register > 0 && register < FIRST_FLOAT_REGISTER;
}

function inRegister(
  { operator, operand }: Step,
  type: Type,
  isParameter: boolean,
): Home | undefined {
  const isFloat = operator === Operator.floatRegister || operator === Operator.doubleRegister;
  if (!isFloat && operator !== Operator.register) return undefined;
  const register = isFloat ? operand | FIRST_FLOAT_REGISTER : operand;
  // f0 is to floats what r0 is to the rest.
  if (register > FIRST_FLOAT_REGISTER && register < 64) return { kind: 'register', register };
  if (!isHomeRegister(register)) return undefined;
  const size = sizeOf(type);
  if (isParameter && resolveType(type).kind === 'record') {
    // A struct is passed by address. Of a small one, the register may hold a copy instead.
    return size > 8 ? { kind: 'relative', register, offset: 0 } : undefined;
  }
  return size <= 4 ? { kind: 'register', register } : undefined;
}

/** Two pieces of four bytes, the low word first. */
function registerPair(expression: ByteReader): Home | undefined {
  const bytes = expression.at(expression.offset).bytes(expression.remaining);
  const [low = 0, high = 0] = [bytes[0], bytes[3]].map((code = 0) => code - DWARF2_REGISTER);
  const isPair = bytes.length === 6 && bytes[1] === DWARF2_PIECE && bytes[4] === DWARF2_PIECE;
  const usable = isPair && isHomeRegister(low) && isHomeRegister(high) && low !== high;
  return usable ? { kind: 'registerPair', high, low } : undefined;
}

function readSteps(location: ByteReader | undefined): Step[] {
  const steps: Step[] = [];
  for (const reader = location?.at(location.offset); reader && !reader.atEnd;) {
    const operator = reader.u8();
    const hasOperand =
      operator <= Operator.constant || operator >> 1 === Operator.floatRegister >> 1;
    steps.push({ operator, operand: hasOperand ? reader.i32() : 0 });
  }
  return steps;
}

async function evaluate(steps: readonly Step[], host: LocationHost): Promise<Piece[]> {
  const number = (bytes: Uint8Array | undefined): number =>
    bytes?.reduce((sum, byte) => sum * 256 + byte, 0) ?? NaN;
  const stack: number[] = [];
  const pop = (): number => stack.pop() ?? NaN;
  for (const { operator, operand } of steps) {
    let value = NaN;
    if (operator === Operator.baseRegister) value = number(await host.register(operand));
    if (operator === Operator.constant) value = operand;
    if (operator === Operator.add) value = pop() + pop();
    if ((operator === Operator.load16 || operator === Operator.load32) && stack.length > 0) {
      value = number(await host.memory(pop(), operator === Operator.load16 ? 2 : 4));
    }
    if (Number.isNaN(value)) return [{ kind: 'missing' }];
    stack.push(value >>> 0);
  }
  return [{ kind: 'memory', address: pop() }];
}
