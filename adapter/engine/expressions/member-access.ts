import type { RecordType } from '../../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { type EvaluationContext, isCodeWarrior } from '../values/context';
import { findMembers, findNamedBases, recordOf, type Step } from '../values/records';
import { registerFields } from '../values/register-fields';
import { partOf, readPointer, type Value } from '../values/value';
import { mostDerived, vtablePointerOffset } from '../variables/dynamic-type';
import { followPath, foundMemberOf, memberOf } from '../variables/members';
import { cast } from './casts';

/** The declared class lacks a member, which the object's own class might have. */
export class PolymorphicMemberError extends UserError {}

/** `object.name` or `object.Base::name`. What the declared class lacks is sought in the real one. */
export async function accessMember(
  object: Value,
  parts: readonly string[],
  context: EvaluationContext,
): Promise<Value> {
  const name = parts.join('::');
  const field = registerFields(object.type)?.find(
    (f) => f.name?.toLowerCase() === name.toLowerCase(),
  );
  if (field) return memberOf(object, field);
  const record = recordOf(object.type, context);
  if (!record) throw new UserError(`${typeName(object.type)} has no member of this name.`);
  if (!record.complete) throw new UserError(`The debug info does not define ${typeName(record)}.`);
  const declared = await lookUpMember(object, record, parts, context);
  if (declared) return declared;
  const whole = await mostDerived(object, context);
  const real = await lookUpMember(whole, recordOf(whole.type, context) ?? record, parts, context);
  if (real) return real;
  const isPolymorphic = vtablePointerOffset(record, context) !== undefined;
  const problem = `${typeName(whole.type)} has no member of this name.`;
  throw isPolymorphic ? new PolymorphicMemberError(problem) : new UserError(problem);
}

/** A class's name alone gives that part of the object. */
async function lookUpMember(
  object: Value,
  record: RecordType,
  parts: readonly string[],
  context: EvaluationContext,
): Promise<Value | undefined> {
  const path: Step[] = [];
  for (const [index, part] of parts.entries()) {
    const members = index === parts.length - 1 ? findMembers(record, part, context) : [];
    const [found, another] = members.length > 0 ? members : findNamedBases(record, part, context);
    if (!found) return undefined;
    if (another) {
      throw new UserError(
        `More than one base of ${typeName(record)} has this name. Write Base::${part}.`,
      );
    }
    const [member] = members;
    if (member) return foundMemberOf(await followPath(object, path, context), member, context);
    path.push(...found.path);
    record = found.record;
  }
  return followPath(object, path, context);
}

/** `object.*member`. */
export async function accessThroughPointer(
  object: Value,
  member: Value,
  context: EvaluationContext,
): Promise<Value> {
  const type = resolveType(member.type);
  if (type.kind !== 'memberPointer' || sizeOf(type) !== 4 || !recordOf(object.type, context)) {
    throw new UserError('This operator takes an object and a pointer to a data member.');
  }
  if (isCodeWarrior(context))
    throw new UserError("CodeWarrior's member pointers cannot be followed.");
  const offset = (await readPointer(member, context)) | 0;
  if (offset === -1) throw new UserError('The member pointer is null.');
  return partOf(await cast(object, type.owner, 'static', context), type.target, offset);
}
