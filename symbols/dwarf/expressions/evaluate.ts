import type { ByteReader } from '../../bytes/byte-reader';
import { SymbolError } from '../../errors';
import type { Location, LocationHost, Piece } from '../../model';
import type { Entry } from '../entries/entry';
import type { RawUnit } from '../entries/raw-unit';
import { readOperation, type Operation } from './operations';
import { addressOf, isFloatRegister, known, StackMachine } from './stack-machine';
import { convert, DOUBLE, fromBytes, integer, toBytes, Unavailable } from './values';

const MISSING: Piece = { kind: 'missing' };

export interface Expression {
  readonly code: ByteReader;
  readonly unit: RawUnit;
  /** Finds what an implicit pointer points to. */
  readonly locate: (entry: Entry) => Location;
}

/** Where a value is, piece by piece. A piece that cannot be worked out costs only itself. */
export async function evaluateLocation(
  expression: Expression,
  host: LocationHost,
): Promise<Piece[]> {
  const parts = expression.unit.guard([], () => splitIntoPieces(expression));
  const pieces = parts.map(async ({ code, bits, bitOffset }): Promise<Piece> => {
    const piece = await orMissing(async () =>
      shifted(await evaluatePiece({ ...expression, code }, host), bitOffset, host),
    );
    return bits === undefined ? piece : { ...piece, bits };
  });
  return parts.length > 0 ? Promise.all(pieces) : [MISSING];
}

/** What a call put in an argument register: the expression gives a value here, not a place. */
export async function evaluateArgument(
  { code, unit }: Pick<Expression, 'code' | 'unit'>,
  register: number,
  host: LocationHost,
): Promise<Piece[]> {
  const piece = await orMissing(async () => {
    const machine = new StackMachine(host);
    if (await machine.run(code.at(code.offset), unit)) throw new Unavailable();
    const value = machine.pop();
    if (isFloatRegister(register)) {
      if (value.type.kind !== 'float') throw new Unavailable();
      return { kind: 'number', bytes: toBytes(convert(value, DOUBLE)) };
    }
    // A 64-bit argument is listed under the first register of its pair.
    return {
      kind: 'number',
      bytes: toBytes(value.type.size < 4 ? integer(value.bits) : value).subarray(0, 4),
    };
  });
  return [piece];
}

async function orMissing(evaluate: () => Promise<Piece>): Promise<Piece> {
  try {
    return await evaluate();
  } catch (error) {
    if (error instanceof Unavailable || error instanceof SymbolError) return MISSING;
    throw error;
  }
}

interface Part {
  readonly code: ByteReader;
  readonly bits?: number;
  readonly bitOffset: number;
}

function splitIntoPieces({ code, unit }: Expression): Part[] {
  const reader = code.at(code.offset);
  const parts: Part[] = [];
  let start = reader.offset;
  while (!reader.atEnd) {
    const end = reader.offset;
    const operation = readOperation(reader, unit);
    if (operation.op !== 'piece') continue;
    parts.push({ ...operation, code: code.at(start).sub(end - start) });
    start = reader.offset;
  }
  return parts.length > 0 ? parts : [{ code: code.at(code.offset), bitOffset: 0 }];
}

async function evaluatePiece(
  { code, unit, locate }: Expression,
  host: LocationHost,
): Promise<Piece> {
  const machine = new StackMachine(host);
  const last: Operation | undefined = await machine.run(code, unit);
  switch (last?.op) {
    case undefined:
      return { kind: 'memory', address: addressOf(machine.pop()) };
    case 'register':
      return { kind: 'register', register: last.register };
    case 'stackValue':
      return { kind: 'number', bytes: toBytes(machine.pop()) };
    case 'implicitValue':
      return { kind: 'bytes', bytes: last.bytes };
    case 'implicitPointer': {
      const entry = unit.file.entryAt(last.entry);
      return { kind: 'implicitPointer', target: entry && locate(entry), offset: last.offset };
    }
    default:
      return MISSING;
  }
}

/** Applies `DW_OP_bit_piece`'s offset, which in a register or a number counts from the low end. */
async function shifted(piece: Piece, bitOffset: number, host: LocationHost): Promise<Piece> {
  if (bitOffset === 0) return piece;
  if (piece.kind === 'memory' && bitOffset % 8 === 0) {
    return { kind: 'memory', address: piece.address + bitOffset / 8 };
  }
  if (piece.kind !== 'register' && piece.kind !== 'number') return MISSING;
  const bytes = piece.kind === 'number' ? piece.bytes : known(await host.register(piece.register));
  if (bitOffset >= 8 * bytes.length) return MISSING;
  const { bits, type } = fromBytes(bytes, { size: bytes.length, kind: 'unsigned' });
  return { kind: 'number', bytes: toBytes(integer(bits >> BigInt(bitOffset), type)) };
}
