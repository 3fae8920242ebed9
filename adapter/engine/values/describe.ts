import type { ArrayType, Member, PointerType, RecordType } from '../../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import { hex32 } from '../hex';
import { addressText, memberPointerText } from './address-text';
import { isCharacter, isIntegral, isUntyped } from './builtin-types';
import { type EvaluationContext, memoryOf } from './context';
import { mostDerived, vtablePointerOffset } from './dynamic-type';
import { followPath, memberOf } from './members';
import { toWord } from './numbers';
import { previewMembers } from './preview-members';
import { recordOf } from './records';
import { registerFields } from './register-fields';
import { scalarText, type Style } from './scalar-text';
import { literalText, quoteText, readText } from './text';
import { UnavailableError } from './unavailable';
import {
  startOf,
  partOf,
  pointeeOf,
  readBytes,
  readPointer,
  type Value,
  valueAt,
  withBytes,
} from './value';

/** By depth: how many members, elements and characters a preview shows, and how wide it gets. */
const ROW = [
  { items: 8, characters: 256, width: 100 },
  { items: 4, characters: 32, width: 50 },
  { items: 0, characters: 16, width: 0 },
] as const;
/** For the console and the clipboard, where one line need not fit a view. */
const FULL = [
  { items: 200, characters: 4096, width: 4000 },
  { items: 16, characters: 256, width: 400 },
  { items: 4, characters: 32, width: 50 },
  ROW[2],
] as const;
const MAX_SCALAR_SIZE = 16;
/** Read around a polymorphic object along with its vtable pointer, in case it is part of more. */
const LOOK_AROUND = { before: 64, length: 256 };

export interface DescribeOptions extends Style {
  readonly full?: boolean;
}

interface Walk {
  readonly context: EvaluationContext;
  readonly options: DescribeOptions;
  readonly depth: number;
  /** A second pointer is not followed, since each costs a round trip. */
  readonly followed: boolean;
}

/** One line of plain text. What cannot be known shows as a placeholder in angle brackets. */
export function describe(
  value: Value,
  context: EvaluationContext,
  options: DescribeOptions = {},
): Promise<string> {
  return show(value, { context, options, depth: 0, followed: false });
}

async function show(value: Value, walk: Walk): Promise<string> {
  try {
    return await showAvailable(value, walk);
  } catch (error) {
    if (error instanceof UnavailableError) return error.placeholder;
    throw error;
  }
}

async function showAvailable(value: Value, walk: Walk): Promise<string> {
  const { context, options } = walk;
  const type = resolveType(value.type);
  if (value.storage.kind === 'missing') throw new UnavailableError(value.storage.reason);
  const address = startOf(value);
  if (address !== undefined && memoryOf(context).readableLength(address, 1) === 0) {
    throw UnavailableError.unreadable(address);
  }
  switch (type.kind) {
    case 'void':
      return 'void';
    case 'function':
      return addressText(address ?? 0, context);
    case 'pointer':
      return showPointer(value, type, walk);
    case 'array':
      return showArray(value, type, walk);
    case 'record':
      return showRecord(value, recordOf(type, context) ?? type, walk);
  }
  if (type.size === 0 || type.size > (isUntyped(type) ? 4 : MAX_SCALAR_SIZE)) {
    const where = address === undefined ? '' : ` at ${hex32(address)}`;
    return `<${type.size || 'unknown number of'} bytes${where}>`;
  }
  const bytes = await readBytes(value, context);
  if (type.kind === 'memberPointer') return memberPointerText(type, bytes, context);
  if (options.format === 'address' && type.size === 4) return addressText(toWord(bytes), context);
  const fields = !options.format && registerFields(value.type);
  if (fields) return showRegister(withBytes(value, bytes), fields, walk);
  return scalarText(type, bytes, Math.min(value.bitField?.bits ?? 128, type.size * 8), options);
}

async function showPointer(pointer: Value, type: PointerType, walk: Walk): Promise<string> {
  const { context, options } = walk;
  const isReference = type.sigil !== '*';
  if (pointer.storage.kind === 'implicitPointer') {
    if (walk.followed) return '<synthetic pointer>';
    const pointee = await show(await pointeeOf(pointer, context), { ...walk, followed: true });
    return isReference ? pointee : `<synthetic pointer> ${pointee}`;
  }
  const address = await readPointer(pointer, context);
  const target = valueAt(type.target, address);
  const kind = resolveType(type.target).kind;
  if (isReference) {
    if (walk.followed) return `@${hex32(address)}`;
    return kind === 'record' ? showObject(target, walk) : show(target, { ...walk, followed: true });
  }
  if (options.format && !['text', 'address'].includes(options.format)) {
    return scalarText(type, await readBytes(pointer, context), 32, {
      format: options.format === 'hex' ? 'word' : options.format,
    });
  }
  if (address === 0 || kind === 'function' || options.format === 'address') {
    return addressText(address, context);
  }
  const isText = showsAsText(type.target, options);
  if (walk.followed && isText) {
    const text = literalText(address, type.target, limits(walk).characters, context);
    return text ? quoteText(text) : hex32(address);
  }
  if (walk.followed || (walk.depth > 0 && !isText)) return hex32(address);
  if (memoryOf(context).readableLength(address, 1) === 0) {
    return kind === 'void' ? hex32(address) : `${hex32(address)} <unreadable>`;
  }
  if (isText) {
    const text = await showText(target, { kind: 'array', element: type.target }, walk);
    return walk.depth > 0 ? text : `${hex32(address)} ${text}`;
  }
  if (kind !== 'record') return addressText(address, context);
  return `${hex32(address)} ${await showObject(target, walk)}`;
}

/** An object behind a pointer or reference, with its class if that is not the declared one. */
async function showObject(object: Value, walk: Walk): Promise<string> {
  const { context } = walk;
  const record = recordOf(object.type, context);
  const address = startOf(object) ?? 0;
  const inner = { ...walk, followed: true };
  if (!record || vtablePointerOffset(record, context) === undefined) return show(object, inner);
  const memory = memoryOf(context);
  const start = address - LOOK_AROUND.before;
  const [whole] = await Promise.all([
    mostDerived(object, context),
    memory.read(start, LOOK_AROUND.length),
  ]);
  const preview = await show(whole, inner);
  return whole === object ? preview : `${typeName(whole.type)} ${preview}`;
}

async function showArray(array: Value, type: ArrayType, walk: Walk): Promise<string> {
  if (showsAsText(type.element, walk.options)) return showText(array, type, walk);
  const { count, element } = type;
  // A flexible member, or an array that is only declared.
  if (!count) return startOf(array) === undefined ? '{}' : hex32(startOf(array) ?? 0);
  const items = Array.from({ length: Math.min(count, limits(walk).items) }, (_, index) =>
    show(partOf(array, element, index * sizeOf(element)), { ...walk, depth: walk.depth + 1 }),
  );
  return braces(await Promise.all(items), items.length < count, walk);
}

async function showText(start: Value, { element, count }: ArrayType, walk: Walk): Promise<string> {
  const extent = { character: element, count: count || undefined, limit: limits(walk).characters };
  return quoteText(await readText(start, extent, walk.context));
}

async function showRecord(object: Value, record: RecordType, walk: Walk): Promise<string> {
  if (!record.complete) return '<incomplete type>';
  const members = previewMembers(record, walk.context);
  const items = members.slice(0, limits(walk).items).map(async ({ path, member }) => {
    const value = memberOf(await followPath(object, path, walk.context), member);
    return `${member.name}: ${await show(value, { ...walk, depth: walk.depth + 1 })}`;
  });
  return braces(await Promise.all(items), items.length < members.length, walk);
}

/** `0x00002032 [FP IR DR RI]`. */
async function showRegister(value: Value, fields: readonly Member[], walk: Walk): Promise<string> {
  const set = await Promise.all(
    fields.map(async (field) => {
      const part = memberOf(value, field);
      if ((await readPointer(part, walk.context)) === 0) return [];
      if (field.bitSize === 1) return field.name;
      return `${field.name}=${(await show(part, walk)).replaceAll(' ', '')}`;
    }),
  );
  return `${hex32(await readPointer(value, walk.context))} [${set.flat().join(' ')}]`;
}

function showsAsText(element: ArrayType['element'], { format }: Style): boolean {
  if (format === 'text') return isIntegral(element) && [1, 2, 4].includes(sizeOf(element));
  return format === undefined && isCharacter(element);
}

function limits({ options, depth }: Walk): { items: number; characters: number; width: number } {
  return (options.full ? FULL : ROW)[depth] ?? ROW[2];
}

function braces(items: string[], more: boolean, walk: Walk): string {
  let width = 0;
  const shown = items.filter((item, index) => {
    width += item.length + 2;
    return index === 0 || width <= limits(walk).width;
  });
  return `{${[...shown, ...(more || shown.length < items.length ? ['…'] : [])].join(', ')}}`;
}
