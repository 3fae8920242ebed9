import type { Image } from '../../../symbols/image';
import type {
  LinkAddress,
  Location,
  LocationHost,
  Piece,
  Type,
  Variable,
} from '../../../symbols/model';
import { MAX_TYPE_DEPTH, sizeOf } from '../../../symbols/model/type-tools';
import type { EvaluationContext } from '../values/context';
import { fromInteger, toUnsigned } from '../values/numbers';
import type { Storage, StoragePiece } from '../values/storage';
import { OPTIMIZED_OUT } from '../values/unavailable';
import { missingValue, partOf, type Value } from '../values/value';
import { FrameHost } from './location-host';
import { inRegister, wholeRegister } from './register-storage';
import { correctUntracked } from './untracked';

const MISSING: Storage = { kind: 'missing', reason: OPTIMIZED_OUT };
const MAX_NUMBER_SIZE = 64;

/** A variable of `image`, as the context's frame sees it. */
export async function locateVariable(
  variable: Variable,
  image: Image,
  context: EvaluationContext,
): Promise<Value> {
  const { role, location, type } = variable;
  if (role === 'static' || role === 'global') return locate(location, type, image, context);
  const host = new FrameHost(image, context);
  const corrected = await correctUntracked(variable, host.placeOf(location), context);
  if (corrected) return corrected;
  const sized = await withArrayLengths(type, host, context.frame?.located?.link ?? 0);
  return locate(location, sized, image, context);
}

async function locate(
  location: Location,
  type: Type,
  image: Image,
  context: EvaluationContext,
): Promise<Value> {
  const host = new FrameHost(image, context);
  const pieces = await host.piecesOf(location);
  const { reason } = host.failure;
  const store = (piece: Piece, size: number): Storage =>
    piece.kind === 'missing' ? { kind: 'missing', reason } : storageOf(piece, size, image, context);
  const [first] = pieces;
  if (!first) return missingValue(type, reason);
  const size = sizeOf(type);
  if (first.bits === undefined || (pieces.length === 1 && first.bits === size * 8)) {
    const storage =
      first.kind === 'register' && context.frame
        ? wholeRegister(first.register, type, context.frame, context)
        : store(first, size);
    return { type, storage, offset: 0 };
  }
  let start = 0;
  const placed = pieces.map((piece): StoragePiece => {
    const bits = piece.bits ?? 0;
    const bytes = Math.ceil(bits / 8);
    const atLowEnd = piece.kind === 'register' || piece.kind === 'number';
    const storage = store(piece, bytes);
    start += bits;
    return { start: start - bits, bits, storage, skip: atLowEnd ? bytes * 8 - bits : 0 };
  });
  return { type, storage: { kind: 'pieces', pieces: placed }, offset: 0 };
}

function storageOf(
  piece: Exclude<Piece, { kind: 'missing' }>,
  size: number,
  image: Image,
  context: EvaluationContext,
): Storage {
  const { frame } = context;
  switch (piece.kind) {
    case 'memory':
    case 'bytes':
      return piece;
    case 'register':
      return frame ? inRegister({ register: piece.register, size }, frame, context) : MISSING;
    case 'number':
      if (size > MAX_NUMBER_SIZE) return MISSING;
      return { kind: 'bytes', bytes: fromInteger(toUnsigned(piece.bytes), size) };
    case 'implicitPointer':
      return {
        kind: 'implicitPointer',
        async pointee(type) {
          if (!piece.target) return missingValue(type, OPTIMIZED_OUT);
          return partOf(await locate(piece.target, type, image, context), type, piece.offset);
        },
      };
  }
}

/** Before its declaration has run, an array's length is whatever was on the stack. */
const MAX_COUNT = 1 << 20;

/** The type with each variable-length array in it given the length that it has in a frame. */
export async function withArrayLengths(
  type: Type,
  host: LocationHost,
  pc: LinkAddress,
  depth = 0,
): Promise<Type> {
  if (depth >= MAX_TYPE_DEPTH) return type;
  if (type.kind === 'pointer' || type.kind === 'typedef' || type.kind === 'qualified') {
    const target = await withArrayLengths(type.target, host, pc, depth + 1);
    if (target === type.target) return type;
    // Readers may keep fields in getters, which a spread would lose.
    if (type.kind === 'pointer') return { kind: 'pointer', sigil: type.sigil, target };
    if (type.kind === 'typedef') return { kind: 'typedef', name: type.name, target };
    return { kind: 'qualified', qualifier: type.qualifier, target };
  }
  if (type.kind !== 'array') return type;
  const [element, count] = await Promise.all([
    withArrayLengths(type.element, host, pc, depth + 1),
    type.countIn
      ? type.countIn(host, pc).then((n) => (n !== undefined && n <= MAX_COUNT ? n : undefined))
      : type.count,
  ]);
  return element === type.element && count === type.count
    ? type
    : { kind: 'array', element, count };
}
