import type { ByteReader } from '../../bytes/byte-reader';
import {
  CONDITION_REGISTER,
  FIRST_FLOAT_REGISTER,
  FIRST_PARAMETER_KEY,
  type LocationHost,
} from '../../model';
import { At, Encoding } from '../constants';
import type { RawUnit } from '../entries/raw-unit';
import { readOperation, readOperations, type Operation } from './operations';
import {
  applyBinary,
  applyUnary,
  convert,
  DOUBLE,
  fromBytes,
  GENERIC,
  integer,
  toBytes,
  Unavailable,
  type Value,
  type ValueType,
} from './values';

/** GCC's longest expressions loop once for each bit of a value. */
const MAX_STEPS = 10_000;
const MAX_CALL_DEPTH = 16;
const MAX_VALUE_SIZE = 16;
/** Complex, decimal and fixed-point numbers are left out: their bits are neither kind. */
const KINDS: Partial<Record<number, ValueType['kind']>> = {
  [Encoding.float]: 'float',
  [Encoding.signed]: 'signed',
  [Encoding.signedChar]: 'signed',
  [Encoding.address]: 'unsigned',
  [Encoding.boolean]: 'unsigned',
  [Encoding.unsigned]: 'unsigned',
  [Encoding.unsignedChar]: 'unsigned',
  [Encoding.utf]: 'unsigned',
};

export function isFloatRegister(register: number): boolean {
  return register >= FIRST_FLOAT_REGISTER && register < CONDITION_REGISTER;
}

/** Carries out the operations that compute. Those that name a place are for its caller. */
export class StackMachine {
  readonly stack: Value[] = [];
  private steps = 0;

  constructor(private readonly host: LocationHost) {}

  pop(): Value {
    return known(this.stack.pop());
  }

  /** Runs until the end, or until an operation that names a place, which it returns. */
  async run(reader: ByteReader, unit: RawUnit, depth = 0): Promise<Operation | undefined> {
    const start = reader.offset;
    while (!reader.atEnd) {
      if (++this.steps > MAX_STEPS) throw new Unavailable();
      const operation = readOperation(reader, unit);
      if (operation.op === 'skip' || operation.op === 'branch') {
        if (operation.target < start || operation.target > reader.end) throw new Unavailable();
        if (operation.op === 'skip' || this.pop().bits !== 0n) reader.offset = operation.target;
      } else if (operation.op === 'call') {
        const callee = known(unit.file.entryAt(operation.entry));
        if (depth === MAX_CALL_DEPTH) throw new Unavailable();
        const body = known(callee.block(At.location));
        if (await this.run(body, callee.unit, depth + 1)) throw new Unavailable();
      } else if (!this.rearrange(operation)) {
        const result = await this.compute(operation, unit, reader);
        if (!result) return operation;
        this.stack.push(result);
      }
    }
    return undefined;
  }

  private rearrange({ op }: Operation): boolean {
    if (op === 'drop') this.pop();
    else if (op === 'swap') this.stack.push(this.pop(), this.pop());
    else if (op === 'rot') {
      const [top, second, third] = [this.pop(), this.pop(), this.pop()];
      this.stack.push(top, third, second);
    } else return op === 'nop';
    return true;
  }

  private async compute(
    operation: Operation,
    unit: RawUnit,
    following: ByteReader,
  ): Promise<Value | undefined> {
    const { host } = this;
    switch (operation.op) {
      case 'dup':
        return known(this.stack.at(-1));
      case 'over':
        return known(this.stack.at(-2));
      case 'pick':
        return known(this.stack.at(-1 - operation.index));
      case 'constant':
        return integer(operation.value);
      case 'typedConstant':
        return whole(operation.bytes, typeAt(unit, operation.type));
      case 'address':
        if (!unit.file.addresses.isData(operation.address)) throw new Unavailable();
        return integer(known(host.toRuntime(operation.address)));
      case 'cfa':
        return integer(known(await host.callFrameAddress()));
      case 'frameRelative':
        return integer(known(await host.frameBase()) + operation.offset);
      case 'relative':
      case 'typedRegister':
        return readRegister(operation, unit, (register) => host.register(register));
      case 'entryValue':
        return this.entryValue(operation.expression, unit, following);
      case 'parameter':
        return fromBytes(known(await host.registerOnEntry(FIRST_PARAMETER_KEY + operation.entry)));
      case 'deref': {
        const bytes = known(await host.memory(addressOf(this.pop()), operation.size));
        if (operation.type !== undefined) return whole(bytes, typeAt(unit, operation.type));
        if (bytes.length > GENERIC.size) throw new Unavailable();
        return fromBytes(bytes);
      }
      case 'unary':
        return applyUnary(operation.operator, this.pop());
      case 'binary': {
        const right = this.pop();
        return applyBinary(operation.operator, this.pop(), right);
      }
      case 'plusConstant': {
        const { bits, type } = this.pop();
        if (type.kind === 'float') throw new Unavailable();
        return integer(bits + operation.value, type);
      }
      case 'convert':
        return convert(this.pop(), typeAt(unit, operation.type));
      case 'reinterpret':
        return whole(toBytes(this.pop()), typeAt(unit, operation.type));
      case 'unsupported':
        throw new Unavailable();
      default:
        return undefined;
    }
  }

  private async entryValue(code: ByteReader, unit: RawUnit, following: ByteReader): Promise<Value> {
    const [inner, ...rest] = readOperations(code, unit);
    // What memory held on entry is not recorded in any way that can be trusted.
    if (!inner || rest.length > 0) throw new Unavailable();
    const read = (register: number): Promise<Uint8Array | undefined> =>
      this.host.registerOnEntry(register);
    // GCC 13 and later give a lone register a 64-bit type, and then convert it back.
    if (inner.op === 'typedRegister' && !isFloatRegister(inner.register)) {
      const type = typeAt(unit, inner.type);
      if (type.size > GENERIC.size && type.kind !== 'float' && narrows(following, unit)) {
        if (this.host.mayStartPair(inner.register)) throw new Unavailable();
        return fromBytes(known(await read(inner.register)), type);
      }
    }
    return readRegister(inner, unit, read);
  }
}

/** Whether the next operation makes an integer of a word or less. */
function narrows(code: ByteReader, unit: RawUnit): boolean {
  const next = code.atEnd ? undefined : readOperation(code.at(code.offset), unit);
  if (next?.op !== 'convert') return false;
  const { size, kind } = typeAt(unit, next.type);
  return size <= GENERIC.size && kind !== 'float';
}

function whole(bytes: Uint8Array, type: ValueType): Value {
  if (bytes.length !== type.size) throw new Unavailable();
  return fromBytes(bytes, type);
}

export function addressOf(value: Value): number {
  if (value.type.kind === 'float') throw new Unavailable();
  return Number(BigInt.asUintN(32, value.bits));
}

export function known<T>(value: T | undefined): T {
  if (value === undefined) throw new Unavailable();
  return value;
}

async function readRegister(
  operation: Operation,
  unit: RawUnit,
  read: (register: number) => Promise<Uint8Array | undefined>,
): Promise<Value> {
  if (!('register' in operation)) throw new Unavailable();
  const { register } = operation;
  const type = operation.op === 'typedRegister' ? typeAt(unit, operation.type) : GENERIC;
  const bytes = known(await read(register));
  if (isFloatRegister(register)) {
    // A float register always holds a double, even for a `float`.
    if (type.kind === 'float') return convert(fromBytes(bytes, DOUBLE), type);
    if (type.size !== DOUBLE.size) throw new Unavailable();
  } else if (type.size > bytes.length) {
    if (type.size !== 8 || register >= FIRST_FLOAT_REGISTER - 1) throw new Unavailable();
    return fromBytes(Uint8Array.of(...bytes, ...known(await read(register + 1))), type);
  }
  const value = fromBytes(bytes, type);
  return operation.op === 'relative' ? integer(value.bits + BigInt(operation.offset)) : value;
}

function typeAt(unit: RawUnit, offset: number | undefined): ValueType {
  if (offset === undefined) return GENERIC;
  const entry = unit.entryAt(offset);
  const size = entry.number(At.byteSize) ?? 0;
  const encoding = entry.number(At.encoding);
  if (size < 1 || size > MAX_VALUE_SIZE) throw new Unavailable();
  return { size, kind: known(KINDS[encoding ?? 0]) };
}
