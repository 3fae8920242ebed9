import type { Image } from '../../../symbols/image';
import type { Location, Piece, Type, Variable } from '../../../symbols/model';
import { sizeOf } from '../../../symbols/model/type-tools';
import type { EvaluationContext } from './context';
import { FrameHost } from './location-host';
import { fromInteger, toUnsigned } from './numbers';
import { inRegister, wholeRegister } from './register-storage';
import type { Storage, StoragePiece } from './storage';
import { OPTIMIZED_OUT } from './unavailable';
import { correctUntracked } from './untracked';
import { missingValue, partOf, type Value } from './value';
import { withArrayLengths } from './variable-arrays';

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
