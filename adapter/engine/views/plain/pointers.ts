import type { PointerType } from '../../../../symbols/model';
import { resolveType, typeName } from '../../../../symbols/model/type-tools';
import { hex32 } from '../../game/words';
import { memoryOf } from '../../values/context';
import { recordOf } from '../../values/records';
import { ifAvailable } from '../../values/unavailable';
import {
  isAssignable,
  isReference,
  pointeeOf,
  readBytes,
  readPointer,
  startOf,
  type Value,
  valueAt,
} from '../../values/value';
import { mostDerived, vtablePointerOffset } from '../../variables/dynamic-type';
import { asOperand, pageOf } from '../row';
import { addressText, noteOn, scalarText } from '../scalar-text';
import { literalText, quoteText } from '../text';
import type { Shape, ValueView, Viewer } from '../viewer';
import { showsAsText, showText } from './arrays';
import { memberRows } from './records';

/** Read around a polymorphic object along with its vtable pointer, in case it is part of more. */
const LOOK_AROUND = { before: 64, length: 256 };

export const pointers: ValueView<PointerType> = {
  accepts: (type) => resolveType(type).kind === 'pointer',
  summary: showPointer,
  hasChildren: () => true,
  isEditable: () => true,

  async shape(value, viewer) {
    const target = await ifAvailable(pointeeOf(value, viewer.context));
    const isContainer = target && viewer.viewOf(target.type).container !== undefined;
    const own: Shape = target
      ? await (isContainer ? viewer.shape(target) : viewer.ownShape(target))
      : { expandable: false, editable: false };
    if (isReference(value.type)) return own;
    if (isContainer) return { ...own, editable: isAssignable(value) };
    const kind = target && resolveType(target.type).kind;
    const exists =
      target?.storage.kind !== 'missing' && viewer.isReadable(target && startOf(target));
    const opens = exists && kind !== undefined && kind !== 'void' && kind !== 'function';
    return {
      address: own.address,
      expandable: kind === 'record' ? own.expandable : opens,
      editable: isAssignable(value),
    };
  },

  async children(row, page, viewer) {
    const { value, expression, format } = row;
    const operand = expression && asOperand(expression);
    const pointee = await ifAvailable(pointeeOf(value, viewer.context));
    if (!pointee) return [];
    const target = { name: `*${row.name}`, value: pointee, format };
    if (viewer.viewOf(pointee.type).container) {
      const own = isReference(value.type) ? expression : operand && `*${operand}`;
      return viewer.children({ ...target, expression: own }, page);
    }
    if (recordOf(pointee.type, viewer.context)) {
      const prefix = operand && operand + (isReference(value.type) ? '.' : '->');
      return pageOf(await memberRows(target, prefix, true, viewer.context), page);
    }
    // What a reference refers to is no reference, unless a damaged file says so.
    if (isReference(value.type) && !isReference(pointee.type)) {
      return viewer.children({ ...row, value: pointee }, page);
    }
    return pageOf([{ ...target, expression: operand && `*${operand}` }], page);
  },
};

async function showPointer(pointer: Value, type: PointerType, viewer: Viewer): Promise<string> {
  const { context, options } = viewer;
  if (pointer.storage.kind === 'implicitPointer') {
    if (viewer.hasFollowed) return '<synthetic pointer>';
    const pointee = await viewer.behindPointer.summary(await pointeeOf(pointer, context));
    return isReference(type) ? pointee : `<synthetic pointer> ${pointee}`;
  }
  const address = await readPointer(pointer, context);
  const target = valueAt(type.target, address);
  const kind = resolveType(type.target).kind;
  if (isReference(type)) {
    if (viewer.hasFollowed) return `@${hex32(address)}`;
    return kind === 'record' ? showObject(target, viewer) : viewer.behindPointer.summary(target);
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
  if (viewer.hasFollowed && isText) {
    const text = literalText(address, type.target, viewer.limits.characters, context);
    return text ? quoteText(text) : hex32(address);
  }
  if (viewer.hasFollowed || (viewer.depth > 0 && !isText)) return hex32(address);
  if (!viewer.isReadable(address)) {
    return kind === 'void' ? hex32(address) : `${hex32(address)} <unreadable>`;
  }
  const text = (): Promise<string> =>
    showText(target, { kind: 'array', element: type.target }, viewer);
  if (isText && viewer.depth > 0) return text();
  const [place, contents] = await Promise.all([
    viewer.placeOf(address, type.target),
    isText ? text() : kind === 'record' ? showObject(target, viewer) : undefined,
  ]);
  if (contents === undefined) return hex32(address) + noteOn(place);
  // A preview is often cut off, and must not hide that it shows what is no longer there.
  if (place?.kind === 'freed') return `${hex32(address)}${noteOn(place)} ${contents}`;
  return `${hex32(address)} ${contents}${isText ? '' : noteOn(place)}`;
}

/** An object behind a pointer or reference, with its class if that is not the declared one. */
async function showObject(object: Value, viewer: Viewer): Promise<string> {
  const { context } = viewer;
  const record = recordOf(object.type, context);
  const address = startOf(object) ?? 0;
  const inner = viewer.behindPointer;
  if (!record || vtablePointerOffset(record, context) === undefined) return inner.summary(object);
  const memory = memoryOf(context);
  const start = address - LOOK_AROUND.before;
  const [whole] = await Promise.all([
    mostDerived(object, context),
    memory.read(start, LOOK_AROUND.length),
  ]);
  const preview = await inner.summary(whole);
  return whole === object ? preview : `${typeName(whole.type)} ${preview}`;
}
