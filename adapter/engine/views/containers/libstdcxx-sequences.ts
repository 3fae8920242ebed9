import type { RecordType, Type } from '../../../../symbols/model';
import { resolveType, sizeOf } from '../../../../symbols/model/type-tools';
import { BOOL, U32 } from '../../values/builtin-types';
import { type EvaluationContext, memoryOf } from '../../values/context';
import { ifAvailable } from '../../values/unavailable';
import { originOf, partOf, readInteger, valueAt } from '../../values/value';
import { type Container, type ContainerKind, requireSound } from './container';
import {
  arrayAt,
  arrayFrom,
  partAt,
  readWords,
  targetOf,
  templateArgument,
  typeArgument,
} from './parts';

const SHORT_STRING_BYTES = 16;
const DEQUE_BLOCK_BYTES = 512;
const DYNAMIC_EXTENT = 0xffffffffn;

export const string: ContainerKind = (record, context) => {
  const element = targetOf(partAt(record, '_M_dataplus._M_p', context)?.type);
  if (!element || partAt(record, '_M_string_length', context)?.offset !== 4) return undefined;
  return {
    form: 'text',
    element,
    async open(object, context) {
      const [data = 0, size = 0] = await readWords(object, [0, 4], context);
      const isShort = data === (originOf(object) ?? NaN) + 8;
      const [capacity = 0] = isShort
        ? [SHORT_STRING_BYTES / sizeOf(element) - 1]
        : await readWords(object, [8], context);
      requireSound(size <= capacity);
      const { first } = isShort
        ? { first: partOf(object, element, 8) }
        : arrayAt(element, data, capacity + 1, context);
      requireSound(
        !!first &&
          (await readInteger(partOf(first, element, size * sizeOf(element)), context)) === 0n,
      );
      return { ...arrayFrom(first, size), facts: { capacity }, length: partOf(object, U32, 4) };
    },
  };
};

export const stringView: ContainerKind = (record, context) =>
  slice('text', record, ['_M_str', '_M_len'], context);

export const initializerList: ContainerKind = (record, context) =>
  slice('list', record, ['_M_array', '_M_len'], context);

export const span: ContainerKind = (record, context) => {
  const extent = templateArgument(record, 1, context);
  const isFixed = typeof extent === 'bigint' && BigInt.asUintN(32, extent) !== DYNAMIC_EXTENT;
  return slice(
    'list',
    record,
    ['_M_ptr', isFixed ? Number(extent) : '_M_extent._M_extent_value'],
    context,
  );
};

function slice(
  form: Container['form'],
  record: RecordType,
  [dataPath, length]: [string, string | number],
  context: EvaluationContext,
): Container | undefined {
  const data = partAt(record, dataPath, context);
  const counter = typeof length === 'string' ? partAt(record, length, context) : data;
  const element = targetOf(data?.type);
  if (!data || !counter || !element) return undefined;
  return {
    form,
    element,
    async open(object, context) {
      const [address = 0, size = 0] = await readWords(
        object,
        [data.offset, counter.offset],
        context,
      );
      return arrayAt(element, address, typeof length === 'number' ? length : size, context);
    },
  };
}

export const array: ContainerKind = (record, context) => {
  const elements = partAt(record, '_M_elems', context);
  const type = elements && resolveType(elements.type);
  const element = type?.kind === 'array' ? type.element : typeArgument(record, 0, context);
  if (!type || !element) return undefined;
  const size = type.kind === 'array' ? (type.count ?? 0) : 0;
  return {
    form: 'list',
    element,
    open: (object) => Promise.resolve(arrayFrom(partOf(object, element, 0), size)),
  };
};

export const vector: ContainerKind = (record, context) => {
  const start = partAt(record, '_M_impl._M_start', context);
  if (start && partAt(start.type, '_M_offset', context)) return bits(start.offset);
  const element = targetOf(start?.type);
  return start && element && sizeOf(element) > 0
    ? betweenPointers(element, start.offset)
    : undefined;
};

/** With a pointer to its first element at `offset`, then one past its last, then one past its room. */
export function betweenPointers(element: Type, offset: number, roomIsCount = false): Container {
  return {
    form: 'list',
    element,
    async open(object, context) {
      const [[start = 0, end = 0], [limit] = []] = await Promise.all([
        readWords(object, [offset, offset + 4], context),
        ifAvailable(readWords(object, [offset + 8], context)),
      ]);
      const size = (end - start) / sizeOf(element);
      const capacity =
        limit === undefined || roomIsCount ? limit : (limit - start) / sizeOf(element);
      requireSound(size <= (capacity ?? size));
      if (start !== 0 || size > 0) arrayAt(element, start, Math.max(capacity ?? size, 1), context);
      else requireSound(!capacity);
      return { ...arrayAt(element, start, size, context), facts: { capacity } };
    },
  };
}

/** `vector<bool>` counts each word's bits from the lowest. */
function bits(offset: number): Container {
  return {
    form: 'list',
    element: BOOL,
    async open(object, context) {
      const offsets = [0, 8, 12, 16].map((each) => offset + each);
      const [start = 0, end = 0, extra = 0, limit = 0] = await readWords(object, offsets, context);
      const size = (end - start) * 8 + extra;
      requireSound(extra < 32 && size >= 0 && size <= (limit - start) * 8);
      arrayAt(U32, start, (limit - start) / 4, context);
      return {
        size,
        *from(index) {
          for (; index < size; index++) {
            const word = valueAt(BOOL, start + 4 * (index >>> 5));
            yield { ...word, bitField: { start: 31 - (index % 32), bits: 1 } };
          }
        },
      };
    },
  };
}

export const deque: ContainerKind = (record, context) => {
  const start = partAt(record, '_M_impl._M_start._M_cur', context);
  const element = targetOf(start?.type);
  if (!start || !element || sizeOf(element) === 0) return undefined;
  const unit = sizeOf(element);
  const perBlock = Math.max(Math.floor(DEQUE_BLOCK_BYTES / unit), 1);
  // Two iterators, each with its element, its block's start and end, and the block's place in a map.
  const offsets = Array.from({ length: 8 }, (_, index) => start.offset + 4 * index);
  return {
    form: 'list',
    element,
    async open(object, context) {
      const [at = 0, low = 0, high = 0, node = 0, end = 0, endLow = 0, endHigh = 0, endNode = 0] =
        await readWords(object, offsets, context);
      requireSound([high - low, endHigh - endLow].every((length) => length === perBlock * unit));
      const skipped = (at - low) / unit;
      const size = ((endNode - node) / 4) * perBlock + (end - endLow) / unit - skipped;
      requireSound(Number.isInteger(size) && size >= 0 && at >= low && at < high && end < endHigh);
      arrayAt(U32, node, (endNode - node) / 4 + 1, context);
      return {
        size,
        async *from(index) {
          for (let place = index + skipped; place < size + skipped; place++) {
            const block = await memoryOf(context).readWord(node + 4 * Math.floor(place / perBlock));
            yield valueAt(element, (block ?? 0) + (place % perBlock) * unit);
          }
        },
      };
    },
  };
};
