import type { ArrayType, Type } from '../../../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../../../symbols/model/type-tools';
import { hex32 } from '../../game/words';
import { isCharacter, isIntegral, isUntyped, U32, U8 } from '../../values/builtin-types';
import { partOf, startOf, type Value } from '../../values/value';
import { asOperand, numberedRows, type Page, type Row, type ValueRow } from '../row';
import type { Style } from '../scalar-text';
import { quoteText, readText } from '../text';
import type { ValueView, Viewer } from '../viewer';
import { sizeText } from './scalars';

export const arrays: ValueView<ArrayType> = {
  accepts: (type) => elementsOf(type) !== undefined,
  hasChildren: (type) => (elementsOf(type)?.count ?? 0) > 0,
  length: ({ type }) => elementsOf(type)?.count ?? 0,
  isEditable: (type) => !isUntyped(type) && isCharacter(type.element),

  async summary(array, type, viewer) {
    if (isUntyped(type)) return sizeText(array);
    if (showsAsText(type.element, viewer.options)) return showText(array, type, viewer);
    const { count, element } = type;
    // A flexible member, or an array that is only declared.
    if (!count) return startOf(array) === undefined ? '{}' : hex32(startOf(array) ?? 0);
    const items = Array.from({ length: Math.min(count, viewer.limits.items) }, (_, index) =>
      viewer.inner.summary(partOf(array, element, index * sizeOf(element))),
    );
    return viewer.braces(await Promise.all(items), items.length < count);
  },

  children(row, page) {
    const elements = elementsOf(row.value.type);
    const operand = row.expression && asOperand(row.expression);
    if (!elements) return [];
    if (!isUntyped(row.value.type))
      return elementRows({ ...row, expression: operand }, elements, page);
    const expression = operand && `((${typeName(elements.element)} *)&${operand})`;
    return elementRows({ ...row, expression, format: row.format ?? 'word' }, elements, page);
  },
};

export async function showText(
  start: Value,
  { element, count }: ArrayType,
  viewer: Viewer,
): Promise<string> {
  const extent = { character: element, count: count || undefined, limit: viewer.limits.characters };
  return quoteText(await readText(start, extent, viewer.context));
}

export function showsAsText(element: ArrayType['element'], { format }: Style): boolean {
  if (format === 'text') return isIntegral(element) && [1, 2, 4].includes(sizeOf(element));
  return format === undefined && isCharacter(element);
}

/** An array's elements. A symbol without a type opens to its words or bytes. */
function elementsOf(type: Type): (ArrayType & { count: number }) | undefined {
  const resolved = resolveType(type);
  if (resolved.kind === 'array') return { ...resolved, count: resolved.count ?? 0 };
  const size = sizeOf(type);
  if (!isUntyped(type) || size <= 4) return undefined;
  const element = size % 4 === 0 ? U32 : U8;
  return { kind: 'array', element, count: size / element.size };
}

function elementRows(
  { value, expression, format }: ValueRow,
  { element, count }: ArrayType & { count: number },
  page: Page,
): Promise<Row[]> {
  const rowAt = (index: number): Row => ({
    name: `[${index}]`,
    value: partOf(value, element, index * sizeOf(element)),
    expression: expression && `${expression}[${index}]`,
    format,
  });
  return numberedRows(count, page, (start, length) =>
    Array.from({ length }, (_, offset) => rowAt(start + offset)),
  );
}
