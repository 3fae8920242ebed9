import type { ArrayType, Type } from '../../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import { isUntyped, U32, U8 } from './builtin-types';
import type { EvaluationContext } from './context';
import { memberRows } from './member-rows';
import { memberOf } from './members';
import { recordOf } from './records';
import { registerFields } from './register-fields';
import { asOperand, type Page, pageOf, type Row, type ValueRow } from './row';
import { ifAvailable } from './unavailable';
import { isReference, partOf, pointeeOf } from './value';

/** A client that asks for more elements than this at once gets ranges to open. */
const MAX_ELEMENTS = 10_000;
const RANGE_STEP = 100;

/** Reads no more than it takes to know which rows there are. */
export async function childrenOf(row: Row, page: Page, context: EvaluationContext): Promise<Row[]> {
  if (!('value' in row)) return row.rows(page);
  const { value, expression, format } = row;
  const type = resolveType(value.type);
  const operand = expression && asOperand(expression);
  const elements = elementsOf(value.type);
  if (elements) {
    const array = isUntyped(value.type)
      ? operand && `((${typeName(elements.element)} *)&${operand})`
      : operand;
    const whole = {
      ...row,
      expression: array,
      format: isUntyped(value.type) ? (format ?? 'word') : format,
    };
    return elementRows(whole, elements, page);
  }
  if (type.kind === 'record')
    return pageOf(await memberRows(row, operand && `${operand}.`, false, context), page);
  if (type.kind !== 'pointer') {
    const fields = (registerFields(value.type) ?? []).map((field) => ({
      name: field.name ?? '',
      value: memberOf(value, field),
      expression: operand && `${operand}.${field.name}`,
    }));
    return pageOf(fields, page);
  }
  const pointee = await ifAvailable(pointeeOf(value, context));
  if (!pointee) return [];
  const target = { name: `*${row.name}`, value: pointee, format };
  if (recordOf(pointee.type, context)) {
    const prefix = operand && operand + (isReference(type) ? '.' : '->');
    return pageOf(await memberRows(target, prefix, true, context), page);
  }
  // What a reference refers to is no reference, unless a damaged file says so.
  if (isReference(type) && !isReference(pointee.type)) {
    return childrenOf({ ...row, value: pointee }, page, context);
  }
  return pageOf([{ ...target, expression: operand && `*${operand}` }], page);
}

/** Whether a row's children are numbered rather than named. */
export function hasElements(type: Type): boolean {
  const resolved = resolveType(type);
  return (
    elementsOf(resolved.kind === 'pointer' && isReference(type) ? resolved.target : type) !==
    undefined
  );
}

/** An array's elements. A symbol without a type opens to its words or bytes. */
export function elementsOf(type: Type): (ArrayType & { count: number }) | undefined {
  const resolved = resolveType(type);
  if (resolved.kind === 'array') return { ...resolved, count: resolved.count ?? 0 };
  const size = sizeOf(type);
  if (!isUntyped(type) || size <= 4) return undefined;
  const element = size % 4 === 0 ? U32 : U8;
  return { kind: 'array', element, count: size / element.size };
}

function elementRows(
  array: ValueRow,
  type: ArrayType & { count: number },
  { start = 0, count = Infinity }: Page,
): Row[] {
  const { value, expression, format } = array;
  if (start < 0) return [];
  const length = Math.max(Math.min(count, type.count - start), 0);
  let step = 1;
  if (length > MAX_ELEMENTS) while (length > step * RANGE_STEP) step *= RANGE_STEP;
  return Array.from({ length: Math.ceil(length / step) }, (_, position): Row => {
    const index = start + position * step;
    if (step === 1) {
      const element = partOf(value, type.element, index * sizeOf(type.element));
      return {
        name: `[${index}]`,
        value: element,
        expression: expression && `${expression}[${index}]`,
        format,
      };
    }
    const range = { start: index, count: Math.min(step, start + length - index) };
    return {
      name: `[${index}..${index + range.count - 1}]`,
      rows: (page) => Promise.resolve(pageOf(elementRows(array, type, range), page)),
    };
  });
}
