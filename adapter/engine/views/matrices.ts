// A matrix that is a plain array shows as rows by itself. These are the other shapes that it has.
import { bareName } from '../../../symbols/demangle/signature';
import type { ArrayType, PointerType, Type } from '../../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import { hex32 } from '../game/words';
import { isFloat } from '../values/builtin-types';
import { subobjectsOf } from '../values/records';
import { ifAvailable } from '../values/unavailable';
import { isReference, partOf, pointeeOf, startOf, type Value } from '../values/value';
import { type ContainerKind, contentsOf } from './containers/container';
import { targetOf } from './containers/parts';
import { pointers } from './plain/pointers';
import type { ValueView, Viewer } from './viewer';

function isRow(type: Type | undefined): boolean {
  const row = type && resolveType(type);
  return row?.kind === 'array' && isFloat(row.element) && [3, 4].includes(row.count ?? 0);
}

/** A class around one, such as `nw4r::math::MTX34`. */
export const matrixClasses: ContainerKind = (record, context) => {
  if (!/mtx|matrix/i.test(bareName(record.name ?? ''))) return undefined;
  const array = subobjectsOf(record, context)
    .flatMap((part) => part.record.members.map(({ type }) => resolveType(type)))
    .find(
      (type): type is ArrayType =>
        type.kind === 'array' && isRow(type.element) && sizeOf(type) === record.size,
    );
  if (!array) return undefined;
  const { element, count = 0 } = array;
  const rowsOf = (object: Value): Value[] =>
    Array.from({ length: count }, (_, index) => partOf(object, element, index * sizeOf(element)));
  return { form: 'fields', element, open: (object) => Promise.resolve(contentsOf(rowsOf(object))) };
};

/** An `Mtx` parameter is a pointer to its first row. Every kind has three rows, and a 4×4 says so. */
async function matrixAt(pointer: Value, viewer: Viewer): Promise<Value | undefined> {
  const first = await ifAvailable(pointeeOf(pointer, viewer.context));
  if (!first || startOf(first) === undefined || !viewer.isReadable(startOf(first)))
    return undefined;
  const count = /44|ROMtx/.test(typeName(pointer.type)) ? 4 : 3;
  return partOf(first, { kind: 'array', element: first.type, count }, 0);
}

export const matrixPointers: ValueView<PointerType> = {
  ...pointers,
  accepts(type) {
    const row = isReference(type) ? undefined : targetOf(type);
    return isRow(row) && (sizeOf(row as Type) === 16 || /ROMtx/.test(typeName(type)));
  },
  async summary(pointer, type, viewer) {
    const isFollowed = viewer.depth === 0 && !viewer.hasFollowed && !viewer.options.format;
    const matrix = isFollowed ? await matrixAt(pointer, viewer) : undefined;
    if (!matrix) return pointers.summary(pointer, type, viewer);
    return `${hex32(startOf(matrix) ?? 0)} ${await viewer.behindPointer.summary(matrix)}`;
  },
  async children(row, page, viewer) {
    const matrix = await matrixAt(row.value, viewer);
    return matrix ? viewer.children({ ...row, value: matrix }, page) : [];
  },
};
