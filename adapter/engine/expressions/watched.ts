import { sizeOf, VOID } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { hex32 } from '../game/words';
import { type EvaluationContext, memoryOf } from '../values/context';
import { UnavailableError } from '../values/unavailable';
import { addressOf, isReference, pointeeOf, type Value, valueAt } from '../values/value';
import { load } from './operand';

const DEFAULT_LENGTH = 4;

/** The memory that a data breakpoint covers, and what it holds if that is known. */
export interface Watched {
  readonly address: number;
  readonly length: number;
  readonly value?: Value;
}

/** The value's own bytes, or `length` bytes from its start. */
export async function watchedValue(
  subject: Value,
  length: number | undefined,
  context: EvaluationContext,
): Promise<Watched> {
  const value = isReference(subject.type) ? await pointeeOf(subject, context) : subject;
  if (value.storage.kind === 'missing') throw new UnavailableError(value.storage.reason);
  const place = addressOf(value);
  if (!place) throw new UserError('Only memory can be watched, and this is not in memory here.');
  const { address, size } = place;
  const covered = length ?? (size || DEFAULT_LENGTH);
  if (!(covered >= 1) || memoryOf(context).readableLength(address, covered) !== covered) {
    throw new UserError(`The ${covered} bytes at ${hex32(address)} are not in the game's RAM.`);
  }
  return { address, length: covered, value: covered === size ? value : undefined };
}

/** What a pointer points to, or the bytes at an address. */
export async function watchedAt(
  where: Value,
  length: number | undefined,
  context: EvaluationContext,
): Promise<Watched> {
  const operand = await load(where, context);
  if (operand.kind === 'float') throw new UserError('An address is a whole number.');
  const type = operand.kind === 'pointer' && sizeOf(operand.target) > 0 ? operand.target : VOID;
  return watchedValue(valueAt(type, Number(BigInt.asUintN(32, operand.value))), length, context);
}
