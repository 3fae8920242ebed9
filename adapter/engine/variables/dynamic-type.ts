import { vtableClass } from '../../../symbols/demangle';
import type { AddressRange, Program, RecordType } from '../../../symbols/model';
import { wordsWhere } from '../code/code-reader';
import { wordOf } from '../game/words';
import { U32 } from '../values/builtin-types';
import { type EvaluationContext, memoryOf } from '../values/context';
import {
  findSubobjects,
  isSameRecord,
  isVtablePointer,
  recordOf,
  simpleName,
  type Step,
  subobjectsOf,
} from '../values/records';
import { ifAvailable } from '../values/unavailable';
import { partOf, readPointer, startOf, type Value, valueAt } from '../values/value';
import { followPath, vtableOffset } from './members';

/** Where GCC's vtable says how far the whole object starts from this part of it. */
const OFFSET_TO_TOP = -8;
/** CodeWarrior puts a vtable pointer after the members that are declared before the first virtual. */
const BYTES_TO_VTABLE = 64;

/**
 * The whole object that `object` is a part of, typed by the symbol of its vtable. It stays as it
 * is unless that class has debug info and really derives from the declared one.
 */
export async function mostDerived(object: Value, context: EvaluationContext): Promise<Value> {
  const declared = recordOf(object.type, context);
  const address = startOf(object);
  const pointerOffset = declared && vtablePointerOffset(declared, context);
  if (!declared || address === undefined || pointerOffset === undefined) return object;
  const vtable = await ifAvailable(readPointer(partOf(object, U32, pointerOffset), context));
  if (vtable === undefined) return object;
  const found = vtableAt(vtable, context);
  if (!found || isSameRecord(found.record, declared)) return object;
  const { record, start, isGcc } = found;
  const bases = findSubobjects(record, (base) => isSameRecord(base, declared), context);

  if (isGcc) {
    const toTop = await vtableOffset(vtable + OFFSET_TO_TOP, context);
    return bases.length === 0 || toTop === undefined ? object : valueAt(record, address + toTop);
  }
  // CodeWarrior's vtables hold no offsets when built without RTTI, so the layout has to tell.
  const ownPointer = vtablePointerOffset(record, context) ?? 0;
  for (const { path } of bases) {
    const whole = valueAt(record, address - fixedOffset(path));
    if (bases.length === 1 && !hasVirtualStep(path)) return whole;
    const first = await ifAvailable(readPointer(partOf(whole, U32, ownPointer), context));
    const part = startOf(await followPath(whole, path, context));
    if (first === start && part === address) return whole;
  }
  return object;
}

/** The class of an object whose type is not known, if a vtable in its first words names one. */
export async function classAt(
  { start, end }: AddressRange,
  context: EvaluationContext,
): Promise<{ name: string; record?: RecordType } | undefined> {
  const memory = memoryOf(context);
  const bytes = await memory.read(
    start,
    memory.readableLength(start, Math.min(end - start, BYTES_TO_VTABLE)),
  );
  const nameAt = (address: number): string | undefined =>
    vtableClass(context.game.images.symbolAt(address)?.symbol.name ?? '');
  const [offset] = wordsWhere(bytes, 0, (word) => nameAt(word) !== undefined);
  if (!bytes || offset === undefined) return undefined;
  const vtable = wordOf(bytes.subarray(offset));
  const { record } = vtableAt(vtable, context) ?? {};
  // A vtable further on may be a member's, or the next object's.
  if (record && vtablePointerOffset(record, context) !== offset) return undefined;
  return { name: record?.name ?? nameAt(vtable) ?? '', record };
}

/** Undefined for a class that has no vtable. */
export function vtablePointerOffset(
  record: RecordType,
  context: EvaluationContext,
): number | undefined {
  for (const { record: part, path } of subobjectsOf(record, context)) {
    const pointer = part.members.find(isVtablePointer);
    if (pointer && !hasVirtualStep(path)) return fixedOffset(path) + pointer.offset;
    // With GCC, every class that has a virtual base starts with a vtable pointer.
    if (part.bases.some((base) => base.vtableSlot !== undefined)) return 0;
  }
  return undefined;
}

export function hasVirtualStep(path: readonly Step[]): boolean {
  return path.some((step) => 'base' in step && step.base.virtual);
}

export function fixedOffset(path: readonly Step[]): number {
  return path.reduce((sum, step) => sum + ('base' in step ? step.base : step.member).offset, 0);
}

function vtableAt(
  address: number,
  context: EvaluationContext,
): { record: RecordType; start: number; isGcc: boolean } | undefined {
  const { images, build } = context.game;
  // GCC points past the header, which for a class with no virtual function is past the end.
  const before = images.symbolAt(address - 1);
  const isGcc = before?.symbol.name.startsWith('_ZTV') ?? false;
  const found = isGcc ? before : images.symbolAt(address);
  const name = found && vtableClass(found.symbol.name);
  if (!found || name === undefined) return undefined;
  const lookUp = (program: Program | undefined): RecordType | undefined => {
    // DWARF 1 names a class without its namespace and template arguments.
    const type =
      program?.debug.findType(name) ??
      (isGcc ? undefined : program?.debug.findType(simpleName(name)));
    const record = type && recordOf(type, context);
    return record?.complete ? record : undefined;
  };
  const record = lookUp(images.at(found.start)?.program) ?? lookUp(build.main);
  return record && { record, start: found.start, isGcc };
}
