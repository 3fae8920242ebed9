import type { Member, RecordType, StaticMember } from '../../../symbols/model';
import { typeName } from '../../../symbols/model/type-tools';
import type { EvaluationContext } from './context';
import { mostDerived } from './dynamic-type';
import { baseOf, foundMemberOf } from './members';
import {
  findMembers,
  findNamedBases,
  type FoundMember,
  recordOf,
  simpleName,
  type Subobject,
  subobjectsOf,
} from './records';
import { spellName, type ValueRow, type Within } from './row';

/**
 * The bases, then the members, of a class. Those of nameless structs and unions count as its own.
 * @param prefix The expression for the object, up to its `.` or `->`.
 * @param dynamic It was reached through a pointer, so it may be part of a derived object.
 */
export async function memberRows(
  row: ValueRow,
  prefix: string | undefined,
  dynamic: boolean,
  context: EvaluationContext,
): Promise<ValueRow[]> {
  const object = dynamic ? await mostDerived(row.value, context) : row.value;
  const [declared, record] = [recordOf(row.value.type, context), recordOf(object.type, context)];
  if (!declared || !record) return [];
  const qualifiers = record === declared ? [] : [qualifier(record, declared, context)];
  const within = row.within ?? { prefix, classes: [declared, record], qualifiers };
  const { format } = row;

  const bases = record.bases.map(async (base): Promise<ValueRow> => {
    const part = recordOf(base.type, context);
    const path = [...within.qualifiers, part ? qualifier(part, record, context) : ''];
    return {
      name: typeName(base.type),
      value: await baseOf(object, base, context),
      expression: within.prefix && within.prefix + path.map(spellName).join('::'),
      format,
      within: { ...within, qualifiers: path },
    };
  });
  const members = ownMembers(record, context).map(async (found): Promise<ValueRow> => ({
    name: found.member.name ?? '',
    value: await foundMemberOf(object, found, context),
    expression: memberExpression(found.member, within, context),
    format,
  }));
  return Promise.all([...bases, ...members]);
}

/** In declaration order, with each nameless struct or union opened where it stands. */
function ownMembers(record: RecordType, context: EvaluationContext): FoundMember[] {
  const parts = subobjectsOf(record, context).filter(({ path }) =>
    path.every((step) => 'member' in step),
  );
  const inOrder = (part: Subobject): FoundMember[] =>
    [...part.record.members, ...part.record.staticMembers].flatMap((member) => {
      if (member.name !== undefined) return { ...part, member };
      // They are listed in the order that they are met in here.
      const inner = recordOf(member.type, context) && parts.shift();
      return inner ? inOrder(inner) : [];
    });
  return inOrder(parts.shift() ?? { record, path: [] });
}

/** Qualified only where the plain name would lead to another member. */
function memberExpression(
  member: Member | StaticMember,
  { prefix, classes, qualifiers }: Within,
  context: EvaluationContext,
): string | undefined {
  const name = member.name ?? '';
  const [found, another] =
    classes.map((record) => findMembers(record, name, context)).find((all) => all.length > 0) ?? [];
  const isRepeated = classes.some((record) => findMembers(record, name, context).length > 1);
  const isPlain = found?.member === member && !another && !isRepeated;
  return prefix && prefix + [...(isPlain ? [] : qualifiers), name].map(spellName).join('::');
}

/** The simple name of a class, unless that would mean another one within `outer`. */
function qualifier(record: RecordType, outer: RecordType, context: EvaluationContext): string {
  const simple = simpleName(record.name ?? '');
  const isClear = findNamedBases(outer, simple, context).every((found) => found.record === record);
  return isClear ? simple : (record.name ?? '');
}
