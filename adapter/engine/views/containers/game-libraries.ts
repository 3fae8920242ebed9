// The containers of JGadget, of CodeWarrior's library MSL, and of Retro's rstl.
import type { RecordType, Type } from '../../../../symbols/model';
import { resolveType, sizeOf } from '../../../../symbols/model/type-tools';
import { isIntegral } from '../../values/builtin-types';
import { type EvaluationContext, memoryOf } from '../../values/context';
import { partOf, valueAt } from '../../values/value';
import { type Container, type ContainerKind, requireSound } from './container';
import { betweenPointers } from './libstdcxx-sequences';
import { chainOf } from './links';
import {
  arrayAt,
  arrayFrom,
  isCalled,
  partAt,
  readWords,
  targetOf,
  typeArgument,
  typeAt,
} from './parts';

/** These keep pointers and other plain types as integers of the same size. */
function elementOf(
  record: RecordType,
  data: Type | undefined,
  context: EvaluationContext,
): Type | undefined {
  const stored = targetOf(data);
  const element = stored && (typeArgument(record, 0, context) ?? stored);
  return element && sizeOf(element) > 0 ? element : undefined;
}

function counted(
  form: Container['form'],
  element: Type,
  offsets: [data: number, size: number, capacity: number],
): Container {
  return {
    form,
    element,
    async open(object, context) {
      const [data = 0, size = 0, capacity = 0] = await readWords(object, offsets, context);
      requireSound(size <= capacity);
      return { ...arrayAt(element, data, size, context), facts: { capacity } };
    },
  };
}

const jgadgetVector: ContainerKind = (record, context) => {
  if (!isCalled(record, 'JGadget::', /^TVector(_pointer)?$/) || record.size < 16) return undefined;
  const element = elementOf(record, typeAt(record, 4, context), context);
  return element && betweenPointers(element, 4, true);
};

const mslVector: ContainerKind = (record, context) => {
  if (!isCalled(record, 'std::', /^vector$/)) return undefined;
  const [data, size] = ['data_', 'size_'].map((name) => partAt(record, name, context));
  const element = elementOf(record, data?.type, context);
  return (
    data && size && element && counted('list', element, [data.offset, size.offset, size.offset - 4])
  );
};

const rstlVector: ContainerKind = (record, context) => {
  if (!isCalled(record, 'rstl::', /^vector$/) || record.size !== 16) return undefined;
  const element = elementOf(record, typeAt(record, 12, context), context);
  return element && counted('list', element, [12, 4, 8]);
};

const rstlString: ContainerKind = (record, context) => {
  if (!isCalled(record, 'rstl::', /^basic_string$/) || record.size !== 16) return undefined;
  const element = targetOf(typeAt(record, 0, context));
  const hasLayout = element && isIntegral(element) && targetOf(typeAt(record, 4, context));
  return hasLayout ? counted('text', element, [0, 8, 8]) : undefined;
};

/** Its elements lie in an array of bytes, so only its template argument tells their type. */
const reservedVector: ContainerKind = (record, context) => {
  if (!isCalled(record, 'rstl::', /^reserved_vector$/)) return undefined;
  const [element, room] = [typeArgument(record, 0, context), record.members.at(-1)];
  if (!element || !room || resolveType(room.type).kind !== 'array') return undefined;
  const capacity = Math.floor(sizeOf(room.type) / sizeOf(element));
  return {
    form: 'list',
    element,
    async open(object, context) {
      const [size = 0] = await readWords(object, [0], context);
      requireSound(size <= capacity);
      return { ...arrayFrom(partOf(object, element, room.offset), size), facts: { capacity } };
    },
  };
};

const rstlList: ContainerKind = (record, context) => {
  const element =
    isCalled(record, 'rstl::', /^list$/) && record.size === 24 && typeArgument(record, 0, context);
  if (!element) return undefined;
  return {
    form: 'list',
    element,
    isLinked: true,
    async open(object, context) {
      const [first = 0, end = 0, size = 0] = await readWords(object, [4, 8, 20], context);
      requireSound(end !== 0);
      return chainOf({ size, first, end, next: 4 }, memoryOf(context), (node) =>
        valueAt(element, node + 8),
      );
    },
  };
};

const KINDS = [jgadgetVector, mslVector, rstlVector, rstlString, reservedVector, rstlList];

export const gameLibraries: ContainerKind = (record, context) =>
  KINDS.reduce<Container | undefined>((found, kind) => found ?? kind(record, context), undefined);
