import type { Member, RecordType, StaticMember } from '../../../symbols/model';
import { typeName } from '../../../symbols/model/type-tools';
import { pointerTo, U32 } from './builtin-types';
import type { EvaluationContext } from './context';
import { mostDerived } from './dynamic-type';
import { baseOf, foundMemberOf } from './members';
import {
  findMembers,
  findNamedBases,
  isVtablePointer,
  recordOf,
  simpleName,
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
  const members = subobjectsOf(record, context)
    .filter(({ path }) => path.every((step) => 'member' in step))
    .flatMap((part) => {
      const start = part.path.reduce(
        (sum, step) => sum + ('member' in step ? step.member.offset : 0),
        0,
      );
      return [...part.record.members, ...part.record.staticMembers].map((member) => ({
        ...part,
        member,
        position: 'offset' in member ? start + member.offset : Number.MAX_SAFE_INTEGER,
      }));
    })
    .filter(({ member }) => member.name !== undefined)
    .sort((a, b) => a.position - b.position)
    .map(async (found): Promise<ValueRow> => {
      const { member } = found;
      const value = await foundMemberOf(object, found, context);
      return {
        name: member.name ?? '',
        value:
          'offset' in member && isVtablePointer(member)
            ? { ...value, type: pointerTo(U32) }
            : value,
        expression: memberExpression(member, within, context),
        format,
      };
    });
  return Promise.all([...bases, ...members]);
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
