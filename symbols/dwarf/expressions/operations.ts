import type { ByteReader } from '../../bytes/byte-reader';
import type { LinkAddress } from '../../model';
import type { RawUnit } from '../entries/raw-unit';
import { expressionRegister } from '../registers';

/** The opcodes that are also written. */
export const Op = {
  addr: 0x03,
  plusUconst: 0x23,
  reg0: 0x50,
  breg0: 0x70,
  regx: 0x90,
  bregx: 0x92,
  piece: 0x93,
  nop: 0x96,
} as const;

// prettier-ignore
const PLAIN = {
  0x12: 'dup', 0x13: 'drop', 0x14: 'over', 0x16: 'swap', 0x17: 'rot',
  0x96: 'nop', 0x9c: 'cfa', 0x9f: 'stackValue', 0xf0: 'nop',
} as const;
const UNARY = { 0x19: 'abs', 0x1f: 'neg', 0x20: 'not' } as const;
// prettier-ignore
const BINARY = {
  0x1a: 'and', 0x1b: 'div', 0x1c: 'minus', 0x1d: 'mod', 0x1e: 'mul', 0x21: 'or', 0x22: 'plus',
  0x24: 'shl', 0x25: 'shr', 0x26: 'shra', 0x27: 'xor',
  0x29: 'eq', 0x2a: 'ge', 0x2b: 'gt', 0x2c: 'le', 0x2d: 'lt', 0x2e: 'ne',
} as const;
/** GCC's extensions before DWARF 5, and the standard opcodes that they became. */
// prettier-ignore
const GNU: Partial<Record<number, number>> = {
  0xf2: 0xa0, 0xf3: 0xa3, 0xf4: 0xa4, 0xf5: 0xa5, 0xf6: 0xa6, 0xf7: 0xa8, 0xf9: 0xa9,
};

export type UnaryOperator = (typeof UNARY)[keyof typeof UNARY];
export type BinaryOperator = (typeof BINARY)[keyof typeof BINARY];

/** `type` and `entry` are offsets of entries; an absent type is the generic 32-bit one. */
export type Operation =
  | { readonly op: (typeof PLAIN)[keyof typeof PLAIN] | 'unsupported' }
  | { readonly op: 'unary'; readonly operator: UnaryOperator }
  | { readonly op: 'binary'; readonly operator: BinaryOperator }
  | { readonly op: 'address'; readonly address: LinkAddress }
  | { readonly op: 'constant' | 'plusConstant'; readonly value: bigint }
  | { readonly op: 'typedConstant'; readonly type: number; readonly bytes: Uint8Array }
  | { readonly op: 'register'; readonly register: number }
  | { readonly op: 'typedRegister'; readonly register: number; readonly type: number }
  | { readonly op: 'relative'; readonly register: number; readonly offset: number }
  | { readonly op: 'frameRelative'; readonly offset: number }
  | { readonly op: 'deref'; readonly size: number; readonly type?: number }
  | { readonly op: 'pick'; readonly index: number }
  | { readonly op: 'skip' | 'branch'; readonly target: number }
  | { readonly op: 'piece'; readonly bits: number; readonly bitOffset: number }
  | { readonly op: 'implicitValue'; readonly bytes: Uint8Array }
  | { readonly op: 'implicitPointer'; readonly entry: number; readonly offset: number }
  | { readonly op: 'entryValue'; readonly expression: ByteReader }
  | { readonly op: 'convert' | 'reinterpret'; readonly type?: number }
  | { readonly op: 'call' | 'parameter'; readonly entry: number };

const UNSUPPORTED: Operation = { op: 'unsupported' };

/** Every operation in order, which tells an expression's shape. */
export function readOperations(expression: ByteReader, unit: RawUnit): Operation[] {
  const reader = expression.at(expression.offset);
  const operations: Operation[] = [];
  while (!reader.atEnd) operations.push(readOperation(reader, unit));
  return operations;
}

export function readOperation(reader: ByteReader, unit: RawUnit): Operation {
  const stored = reader.u8();
  const code = GNU[stored] ?? stored;
  if (code in PLAIN) return { op: PLAIN[code as keyof typeof PLAIN] };
  if (code in UNARY) return { op: 'unary', operator: UNARY[code as keyof typeof UNARY] };
  if (code in BINARY) return { op: 'binary', operator: BINARY[code as keyof typeof BINARY] };
  const value = readConstant(reader, code);
  if (value !== undefined) return { op: 'constant', value };
  return readRegisterOperation(reader, code, unit) ?? readOther(reader, code, unit);
}

function readConstant(reader: ByteReader, code: number): bigint | undefined {
  if (code >= 0x30 && code < 0x50) return BigInt(code - 0x30);
  if (code === 0x10 || code === 0x11) return reader.bigLeb(code === 0x11);
  if (code < 0x08 || code > 0x0f) return undefined;
  // const1u, const1s, const2u and so on.
  const size = 1 << ((code - 0x08) >> 1);
  const value = reader.bytes(size).reduce((high, byte) => (high << 8n) | BigInt(byte), 0n);
  return code & 1 ? BigInt.asIntN(8 * size, value) : value;
}

function readRegisterOperation(
  reader: ByteReader,
  code: number,
  unit: RawUnit,
): Operation | undefined {
  const numbered = code >= Op.reg0 && code < Op.regx;
  if (!numbered && code !== Op.regx && code !== Op.bregx && code !== 0xa5) return undefined;
  const register = expressionRegister(numbered ? (code - Op.reg0) % 32 : reader.uleb());
  if (code < Op.breg0 || code === Op.regx) {
    return register === undefined ? UNSUPPORTED : { op: 'register', register };
  }
  const operand = code === 0xa5 ? reader.uleb() : Number(BigInt.asIntN(32, reader.bigLeb(true)));
  if (register === undefined) return UNSUPPORTED;
  if (code === 0xa5) return { op: 'typedRegister', register, type: unit.offset + operand };
  return { op: 'relative', register, offset: operand };
}

function readOther(reader: ByteReader, code: number, unit: RawUnit): Operation {
  const local = (offset: number): number => unit.offset + offset;
  switch (code) {
    case Op.addr:
      return { op: 'address', address: unit.readAddress(reader) };
    case 0x06:
      return { op: 'deref', size: 4 };
    case 0x15:
      return { op: 'pick', index: reader.u8() };
    case Op.plusUconst:
      return { op: 'plusConstant', value: reader.bigLeb(false) };
    case 0x28:
    case 0x2f:
      return { op: code === 0x28 ? 'branch' : 'skip', target: reader.i16() + reader.offset };
    case 0x91:
      return { op: 'frameRelative', offset: reader.sleb() };
    case Op.piece:
      return { op: 'piece', bits: 8 * reader.uleb(), bitOffset: 0 };
    case 0x94:
      return { op: 'deref', size: reader.u8() };
    case 0x98:
      return { op: 'call', entry: local(reader.u16()) };
    case 0x99:
      return { op: 'call', entry: local(reader.u32()) };
    case 0x9a:
      return { op: 'call', entry: reader.u32() };
    case 0x9d:
      return { op: 'piece', bits: reader.uleb(), bitOffset: reader.uleb() };
    case 0x9e:
      return { op: 'implicitValue', bytes: reader.bytes(reader.uleb()) };
    case 0xa0:
      return { op: 'implicitPointer', entry: reader.u32(), offset: reader.sleb() };
    case 0xa1:
      return { op: 'address', address: unit.indexedAddress(reader.uleb()) };
    case 0xa2:
      return { op: 'constant', value: BigInt(unit.indexedAddress(reader.uleb())) };
    case 0xa3:
      return { op: 'entryValue', expression: reader.sub(reader.uleb()) };
    case 0xa4:
      return { op: 'typedConstant', type: local(reader.uleb()), bytes: reader.bytes(reader.u8()) };
    case 0xa6:
      return { op: 'deref', size: reader.u8(), type: local(reader.uleb()) };
    case 0xa8:
    case 0xa9: {
      const type = reader.uleb();
      return {
        op: code === 0xa8 ? 'convert' : 'reinterpret',
        type: type ? local(type) : undefined,
      };
    }
    case 0xfa:
      return { op: 'parameter', entry: local(reader.u32()) };
    default:
      // Its operands are unknown too, so nothing after it can be read.
      reader.offset = reader.end;
      return UNSUPPORTED;
  }
}
