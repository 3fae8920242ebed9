import { memoize } from '../../../symbols/collections';
import { splitSignature, withoutTemplateArguments } from '../../../symbols/demangle/signature';
import type { BaseClass, Member, RecordType, StaticMember, Type } from '../../../symbols/model';
import { resolveType } from '../../../symbols/model/type-tools';
import type { EvaluationContext } from './context';

/** Far beyond real classes; it ends the cycles that a damaged file can hold. */
const MAX_SUBOBJECTS = 512;
const MAX_INHERITANCE_DEPTH = 64;

/** A base, or a nameless struct or union, on the way into an object. */
export type Step = { readonly base: BaseClass } | { readonly member: Member };

/** A class within an object, the object's own included. */
export interface Subobject {
  readonly record: RecordType;
  readonly path: readonly Step[];
}

export interface FoundMember extends Subobject {
  readonly member: Member | StaticMember;
}

/** The class behind a type. A module often only declares those of the main program. */
export function recordOf(type: Type, { game }: EvaluationContext): RecordType | undefined {
  const record = resolveType(type);
  if (record.kind !== 'record') return undefined;
  if (record.complete || record.ambiguous || record.name === undefined) return record;
  const definition = game.build.main.debug.findType(record.name);
  const resolved = definition && resolveType(definition);
  return resolved?.kind === 'record' && resolved.complete ? resolved : record;
}

/** Each unit has its own copy of a class. */
export function isSameRecord(a: RecordType, b: RecordType): boolean {
  if (a === b) return true;
  if (a.complete && b.complete && a.size !== b.size) return false;
  if (a.name !== undefined || b.name !== undefined) return a.name === b.name;
  const names = (record: RecordType): string => record.members.map(({ name }) => name).join();
  return names(a) === names(b);
}

/** `List` for `ns::List<int>`. */
export function simpleName(qualified: string): string {
  return withoutTemplateArguments(splitSignature(qualified).components.at(-1) ?? qualified);
}

export function isVtablePointer({ name }: Member): boolean {
  return name !== undefined && /^_?_vptr[.$]/.test(name);
}

/** In declaration order, each class before its bases. A virtual base comes once for each path. */
export const subobjectsOf = memoize(
  (root: RecordType, context: EvaluationContext): readonly Subobject[] => {
    const found: Subobject[] = [];
    const visit = (record: RecordType | undefined, path: Step[]): void => {
      if (!record || found.length >= MAX_SUBOBJECTS || path.length > MAX_INHERITANCE_DEPTH) return;
      found.push({ record, path });
      for (const base of record.bases) visit(recordOf(base.type, context), [...path, { base }]);
      for (const member of record.members) {
        if (member.name === undefined) visit(recordOf(member.type, context), [...path, { member }]);
      }
    };
    visit(root, []);
    return found;
  },
);

/** The distinct subobjects of a class that pass a test. More than one is an ambiguity. */
export function findSubobjects(
  root: RecordType,
  test: (record: RecordType) => boolean,
  context: EvaluationContext,
): Subobject[] {
  const matches = subobjectsOf(root, context).filter(({ record }) => test(record));
  if (matches.length < 2) return matches;
  const seen = new Set<string>();
  return matches.filter(({ path }) => seen.size < seen.add(identity(path)).size);
}

const foundIn = memoize<RecordType, Map<string, FoundMember[]>>(() => new Map());

/** C++'s name lookup: a class's member hides those of its bases. */
export function findMembers(
  root: RecordType,
  name: string,
  context: EvaluationContext,
): readonly FoundMember[] {
  const found = foundIn(root).get(name) ?? searchMembers(root, name, context);
  if (found.length > 0) foundIn(root).set(name, found);
  return found;
}

function searchMembers(root: RecordType, name: string, context: EvaluationContext): FoundMember[] {
  const owners = findSubobjects(root, (record) => membersByName(record).has(name), context);
  const classOf = ({ path }: Subobject): RecordType | undefined => {
    const step = path.findLast((candidate) => 'base' in candidate);
    return step ? recordOf(step.base.type, context) : root;
  };
  const inheritedBy = (owner: Subobject): RecordType[] => {
    const derived = classOf(owner);
    if (!derived) return [];
    const parts = subobjectsOf(derived, context).filter(({ path }) =>
      path.some((step) => 'base' in step),
    );
    return parts.map(({ record }) => record).filter((base) => !isSameRecord(base, derived));
  };
  const hidden = owners.length > 1 ? [...new Set(owners.flatMap(inheritedBy))] : [];
  return owners.flatMap((owner) => {
    const member = membersByName(owner.record).get(name);
    return member && !hidden.some((base) => isSameRecord(base, owner.record))
      ? { ...owner, member }
      : [];
  });
}

const membersByName = memoize(
  (record: RecordType): Map<string | undefined, Member | StaticMember> => {
    return new Map([...record.staticMembers, ...record.members].map((m) => [m.name, m]));
  },
);

/** Paths that lead through the same virtual base reach the same subobject. */
function identity(path: readonly Step[]): string {
  const shared = path.findLastIndex((step) => 'base' in step && step.base.virtual);
  const labels = path.slice(Math.max(shared, 0)).map((step) => {
    if ('member' in step) return `.${step.member.offset}`;
    const type = resolveType(step.base.type);
    const name = 'name' in type ? type.name : '';
    return step.base.virtual ? `virtual ${name}` : `${name}+${step.base.offset}`;
  });
  return labels.join('/');
}

/** The class itself or its bases, by full or simple name. A direct base hides deeper ones. */
export function findNamedBases(
  root: RecordType,
  wanted: string,
  context: EvaluationContext,
): Subobject[] {
  const isNamed = ({ name }: RecordType): boolean =>
    name !== undefined && (`::${name}`.endsWith(`::${wanted}`) || simpleName(name) === wanted);
  const found = findSubobjects(root, isNamed, context);
  const nearest = Math.min(...found.map(({ path }) => path.length));
  return nearest > 1 ? found : found.filter(({ path }) => path.length === nearest);
}
