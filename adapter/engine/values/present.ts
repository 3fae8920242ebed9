import type { Type } from '../../../symbols/model';
import { resolveType, typeName } from '../../../symbols/model/type-tools';
import { isCharacter, isFloat, isIntegral } from './builtin-types';
import { elementsOf } from './children';
import { type EvaluationContext, memoryOf } from './context';
import { describe, type DescribeOptions } from './describe';
import { recordOf } from './records';
import { registerFields } from './register-fields';
import type { Row } from './row';
import { ifAvailable } from './unavailable';
import { startOf, isAssignable, isReference, pointeeOf } from './value';

/** What a view shows of a row. */
export interface Presentation {
  readonly text: string;
  readonly type?: string;
  /** Where it lies, or where a pointer points. */
  readonly address?: number;
  readonly expandable: boolean;
  /** For an array. */
  readonly length?: number;
  readonly editable: boolean;
}

export async function present(
  row: Row,
  context: EvaluationContext,
  options: DescribeOptions,
): Promise<Presentation> {
  if (!('value' in row)) return { text: row.summary ?? '', expandable: true, editable: false };
  const { value, format } = row;
  const [text, target] = await Promise.all([
    describe(value, context, { ...options, format }),
    ifAvailable(pointeeOf(value, context)),
  ]);
  const address = target && startOf(target);
  const isReadable = address === undefined || memoryOf(context).readableLength(address, 1) > 0;
  const exists = target !== undefined && target.storage.kind !== 'missing' && isReadable;
  const isPointer = resolveType(value.type).kind === 'pointer' && !isReference(value.type);
  const subject = isPointer ? value : target;
  const expandable =
    exists && (isPointer ? isWorthFollowing(target.type, context) : hasParts(target.type, context));
  return {
    text,
    type: typeName(value.type),
    address: isReadable ? address : undefined,
    expandable,
    length: expandable && !isPointer ? elementsOf(target.type)?.count : undefined,
    editable: subject !== undefined && isAssignable(subject) && isTypedInOneLine(subject.type),
  };
}

function isWorthFollowing(target: Type, context: EvaluationContext): boolean {
  const { kind } = resolveType(target);
  return kind === 'record' ? hasParts(target, context) : kind !== 'void' && kind !== 'function';
}

function hasParts(type: Type, context: EvaluationContext): boolean {
  const record = recordOf(type, context);
  if (record) return record.bases.length + record.members.length + record.staticMembers.length > 0;
  const isPointer = resolveType(type).kind === 'pointer';
  return isPointer || (elementsOf(type)?.count ?? 0) > 0 || registerFields(type) !== undefined;
}

function isTypedInOneLine(type: Type): boolean {
  const resolved = resolveType(type);
  if (resolved.kind === 'array') return isCharacter(resolved.element);
  return resolved.kind === 'pointer' || isIntegral(type) || isFloat(type);
}
