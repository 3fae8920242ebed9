import { memoize } from '../../../../symbols/collections';
import type { Member, RecordType, StaticMember } from '../../../../symbols/model';
import { resolveType, typeName } from '../../../../symbols/model/type-tools';
import type { EvaluationContext } from '../../values/context';
import {
  findMembers,
  findNamedBases,
  findSubobjects,
  type FoundMember,
  isVtablePointer,
  recordOf,
  simpleName,
  type Step,
  type Subobject,
  subobjectsOf,
} from '../../values/records';
import { fixedOffset, hasVirtualStep, mostDerived } from '../../variables/dynamic-type';
import { baseOf, followPath, foundMemberOf, memberOf } from '../../variables/members';
import { asOperand, pageOf, spellName, type ValueRow, type Within } from '../row';
import type { ValueView } from '../viewer';

export const records: ValueView<RecordType> = {
  accepts: (type) => resolveType(type).kind === 'record',

  async summary(object, type, viewer) {
    const record = recordOf(type, viewer.context) ?? type;
    if (!record.complete) return '<incomplete type>';
    const members = previewMembers(record, viewer.context);
    const items = members.slice(0, viewer.limits.items).map(async ({ path, member }) => {
      const value = memberOf(await followPath(object, path, viewer.context), member);
      return `${member.name}: ${await viewer.inner.summary(value)}`;
    });
    return viewer.braces(await Promise.all(items), items.length < members.length);
  },

  hasChildren(type, { context }) {
    const { bases = [], members = [], staticMembers = [] } = recordOf(type, context) ?? {};
    return bases.length + members.length + staticMembers.length > 0;
  },

  children: async (row, page, { context }) =>
    pageOf(
      await memberRows(row, row.expression && `${asOperand(row.expression)}.`, false, context),
      page,
    ),
};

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

interface PreviewMember {
  readonly path: readonly Step[];
  readonly member: Member;
}

/** The data of a class and its bases as one list, in the order of memory. */
const previewMembers = memoize(
  (record: RecordType, context: EvaluationContext): readonly PreviewMember[] => {
    const position = ({ path, member }: PreviewMember): number =>
      hasVirtualStep(path)
        ? record.size * 8
        : (fixedOffset(path) + member.offset) * 8 + (member.bitOffset ?? 0);
    return findSubobjects(record, () => true, context)
      .flatMap(({ record: part, path }) => part.members.map((member) => ({ path, member })))
      .filter(({ member }) => member.name !== undefined && !isVtablePointer(member))
      .sort((a, b) => position(a) - position(b));
  },
);
