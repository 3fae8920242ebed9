import type { BaseClass, Member, RecordType, StaticMember } from '../../../symbols/model';
import { U32 } from '../values/builtin-types';
import { currentImage, type EvaluationContext, memoryOf } from '../values/context';
import { toWord } from '../values/numbers';
import type { FoundMember, Step } from '../values/records';
import { ifAvailable, OPTIMIZED_OUT } from '../values/unavailable';
import { constantValue, missingValue, partOf, readPointer, type Value } from '../values/value';
import { locateVariable } from './locate';

/** No object is this large, so a base said to lie further off is in one not yet constructed. */
const MAX_BASE_DISTANCE = 1 << 20;
const MAX_BIT_FIELD = 128;

export function memberOf(object: Value, { type, offset, bitOffset, bitSize }: Member): Value {
  if (bitSize === undefined) return partOf(object, type, offset);
  if (bitSize > MAX_BIT_FIELD) return missingValue(type, `bit field of ${bitSize} bits`);
  const bitField = { start: bitOffset ?? 0, bits: bitSize };
  return { type, storage: object.storage, offset: object.offset + offset, bitField };
}

export async function baseOf(
  object: Value,
  base: BaseClass,
  context: EvaluationContext,
): Promise<Value> {
  if (!base.virtual || object.storage.kind === 'missing') {
    return partOf(object, base.type, base.offset);
  }
  const distance = await virtualBaseDistance(object, base, context);
  return distance === undefined || Math.abs(distance) > MAX_BASE_DISTANCE
    ? missingValue(base.type, 'virtual base not found')
    : partOf(object, base.type, distance);
}

export async function followPath(
  object: Value,
  path: readonly Step[],
  context: EvaluationContext,
): Promise<Value> {
  for (const step of path) {
    object =
      'base' in step ? await baseOf(object, step.base, context) : memberOf(object, step.member);
  }
  return object;
}

export async function foundMemberOf(
  object: Value,
  { record, path, member }: FoundMember,
  context: EvaluationContext,
): Promise<Value> {
  if (!('offset' in member)) return staticMemberOf(record, member, context);
  return memberOf(await followPath(object, path, context), member);
}

export async function staticMemberOf(
  record: RecordType,
  { name, type, constant }: StaticMember,
  context: EvaluationContext,
): Promise<Value> {
  if (constant) return constantValue(type, constant);
  for (const image of new Set([currentImage(context), context.game.images.main])) {
    const [variable] = image.program?.debug.findVariables(`${record.name}::${name}`) ?? [];
    if (variable) return locateVariable(variable, image, context);
  }
  return missingValue(type, OPTIMIZED_OUT);
}

/** An offset stored in a vtable. The program's file has it, which saves a round trip. */
export async function vtableOffset(
  address: number,
  context: EvaluationContext,
): Promise<number | undefined> {
  const { images } = context.game;
  const located =
    /^_ZT[VC]/.test(images.symbolAt(address)?.symbol.name ?? '') && images.locate(address);
  const inFile = located ? located.program.bytesAt(located.link, 4) : undefined;
  const bytes = inFile ?? (await memoryOf(context).read(address, 4));
  return bytes && toWord(bytes) | 0;
}

/** GCC keeps it in the vtable; CodeWarrior keeps a pointer to the base in the object. */
async function virtualBaseDistance(
  object: Value,
  { vtableSlot, offset }: BaseClass,
  context: EvaluationContext,
): Promise<number | undefined> {
  const holder = partOf(object, U32, vtableSlot === undefined ? offset : 0);
  const pointer = await ifAvailable(readPointer(holder, context));
  if (pointer === undefined) return undefined;
  if (vtableSlot !== undefined) return vtableOffset((pointer + vtableSlot) >>> 0, context);
  if (object.storage.kind !== 'memory') return undefined;
  return pointer - (object.storage.address + object.offset);
}
