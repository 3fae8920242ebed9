import type { RecordType } from '../../../symbols/model';
import { resolveType, typeName } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { SHORT_TYPES } from '../values/builtin-types';
import { currentUnit, type EvaluationContext } from '../values/context';
import { isVtablePointer, recordOf, subobjectsOf } from '../values/records';
import { registerFields } from '../values/register-fields';
import { ifAvailable } from '../values/unavailable';
import { pointeeOf } from '../values/value';
import type { Owner } from '../variables/definition';
import { mostDerived } from '../variables/dynamic-type';
import { globalsOf } from '../variables/globals';
import { localsOf } from '../variables/locals';
import { REGISTER_NAMES } from '../variables/registers';
import { spellName } from '../views/row';
import { evaluate } from '.';
import { moduleNamed, nearbyOwners } from './search-order';
import { MAX_LENGTH } from './tokens';
import { findType } from './type-names';

const MAX_COMPLETIONS = 200;

export interface Completion {
  readonly label: string;
  readonly kind: 'variable' | 'field' | 'enum' | 'class' | 'module' | 'function';
  readonly detail?: string;
}

/** What could stand for the word that ends `text`, and where that word starts. Never writes. */
export async function complete(
  text: string,
  context: EvaluationContext,
): Promise<{ start: number; completions: Completion[] }> {
  let start = text.length;
  while (/[\p{L}\p{N}_$]/u.test(text.charAt(start - 1))) start--;
  const word = text.slice(start).toLowerCase();
  const unique = new Map<string, Completion>();
  const all =
    text.length > MAX_LENGTH ? [] : await candidates(text.slice(0, start).trimEnd(), word, context);
  for (const candidate of all) {
    const { label } = candidate;
    if (unique.size === MAX_COMPLETIONS) break;
    if (label.toLowerCase().startsWith(word) && !unique.has(label)) unique.set(label, candidate);
  }
  return { start, completions: [...unique.values()] };
}

async function candidates(
  before: string,
  word: string,
  context: EvaluationContext,
): Promise<Completion[]> {
  if (word.startsWith('$')) {
    return [...REGISTER_NAMES, 'sp'].map((name) => ({ label: `$${name}`, kind: 'variable' }));
  }
  const operator = ['.', '->', '::'].find((ending) => before.endsWith(ending));
  const subject = operator && lastOperand(before.slice(0, -operator.length).trimEnd());
  try {
    if (!operator) return [...(await frameNames(context)), ...outerNames(context)];
    if (!subject) return operator === '::' ? outerNames(context) : [];
    return operator === '::' ? scopedNames(subject, context) : await memberNames(subject, context);
  } catch (error) {
    if (error instanceof UserError) return [];
    throw error;
  }
}

/** `a.b[i + 1]` of `x + a.b[i + 1]`. */
function lastOperand(text: string): string {
  let start = text.length;
  for (let depth = 0; start > 0; start--) {
    const character = text.charAt(start - 1);
    // A cast is no part of it: the member of `(T)a.` is that of `a`.
    if (character === ')' && depth === 0 && /\w/.test(text.charAt(start))) break;
    if (')]'.includes(character)) depth++;
    else if (depth > 0) depth -= Number('(['.includes(character));
    else if (text.startsWith('->', start - 2)) start--;
    else if (!/[\p{L}\p{N}_$#.:]/u.test(character)) break;
  }
  return text.slice(start);
}

async function memberNames(subject: string, context: EvaluationContext): Promise<Completion[]> {
  const value = await evaluate(subject, context);
  const fields = registerFields(value.type);
  if (fields) return fields.map(({ name = '' }) => ({ label: name, kind: 'field' }));
  const type = resolveType(value.type);
  const object = await ifAvailable(pointeeOf(value, context));
  const whole = object && (await mostDerived(object, context));
  return membersOf(
    recordOf(whole?.type ?? (type.kind === 'pointer' ? type.target : type), context),
    context,
  );
}

function membersOf(record: RecordType | undefined, context: EvaluationContext): Completion[] {
  return (record ? subobjectsOf(record, context) : [])
    .flatMap((part) => [
      ...part.record.members.filter((member) => !isVtablePointer(member)),
      ...part.record.staticMembers,
    ])
    .flatMap(({ name, type }) =>
      name ? { label: name, kind: 'field', detail: typeName(type) } : [],
    );
}

function scopedNames(scope: string, context: EvaluationContext): Completion[] {
  const module = moduleNamed(scope, context);
  if (module) return globalNames(module, '');
  const found = findType({ parts: scope.split('::'), rooted: false, start: 0, end: 0 }, context);
  const type = found && resolveType(found);
  if (type?.kind === 'enum')
    return type.enumerators.map(({ name }) => ({ label: name, kind: 'enum' }));
  const statics = type?.kind === 'record' ? type.staticMembers : [];
  return [
    ...statics.map(({ name }): Completion => ({ label: name, kind: 'field' })),
    ...nearbyOwners(context).flatMap((owner) => globalNames(owner, `${scope}::`)),
  ];
}

async function frameNames(context: EvaluationContext): Promise<Completion[]> {
  const locals = (context.frame ? localsOf(context.frame) : []).map(({ variable }): Completion => ({
    label: variable.name,
    kind: 'variable',
    detail: typeName(variable.type),
  }));
  const hasThis = locals.some(({ label }) => label === 'this');
  return [...locals, ...(hasThis ? await memberNames('this', context) : [])];
}

function outerNames(context: EvaluationContext): Completion[] {
  const unit = currentUnit(context);
  const labelled = (kind: Completion['kind'], names: Iterable<string | undefined>): Completion[] =>
    [...names].flatMap((label) => (label && spellName(label) === label ? { label, kind } : []));
  const types = unit?.types ?? [];
  const enumerators = types.flatMap((type) =>
    type.kind === 'enum' && !type.scoped ? type.enumerators : [],
  );
  return [
    ...labelled('variable', unit?.variables.map(({ name }) => name) ?? []),
    ...nearbyOwners(context).flatMap((owner) => globalNames(owner, '')),
    ...labelled(
      'module',
      context.game.images.modules.map(({ name }) => name),
    ),
    ...labelled(
      'enum',
      enumerators.map(({ name }) => name),
    ),
    ...labelled('class', [
      ...types.map((type) => ('name' in type ? type.name : undefined)),
      ...SHORT_TYPES.keys(),
    ]),
    ...labelled('function', unit?.functions.map(({ name }) => name) ?? []),
  ];
}

function globalNames({ program }: Owner, scope: string): Completion[] {
  return globalsOf(program)
    .filter(({ name }) => name.startsWith(scope) && spellName(name) === name)
    .map(({ name }) => ({ label: name.slice(scope.length), kind: 'variable' }));
}
