import type { EnumType, Variable } from '../../../symbols/model';
import { resolveType, VOID } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { BOOL, DOUBLE, INT, pointerTo, UNSIGNED_LONG_LONG } from '../values/builtin-types';
import { currentImage, type EvaluationContext } from '../values/context';
import { toUnsigned } from '../values/numbers';
import { findMembers, findNamedBases, recordOf } from '../values/records';
import { UnavailableError } from '../values/unavailable';
import {
  constantValue,
  floatValue,
  integerValue,
  missingValue,
  pointeeOf,
  type Value,
} from '../values/value';
import { definedValue } from '../variables/definition';
import { localsOf } from '../variables/locals';
import { locateVariable } from '../variables/locate';
import { staticMemberOf } from '../variables/members';
import { registerNamed, registerValue } from '../variables/registers';
import { findGlobal } from './global-names';
import { accessMember } from './member-access';
import type { Name, NodeOf } from './syntax';
import { charType } from './type-names';

const NULL = integerValue(pointerTo(VOID), 0);
const KEYWORDS = new Map([
  ['true', integerValue(BOOL, 1)],
  ['false', integerValue(BOOL, 0)],
  ['nullptr', NULL],
  ['__null', NULL],
]);
/** Macros, and words that values are shown with. The program's own names come first. */
const FALLBACKS = new Map([
  ['NULL', NULL],
  ['null', NULL],
  ['TRUE', integerValue(INT, 1)],
  ['FALSE', integerValue(INT, 0)],
  ['inf', floatValue(DOUBLE, Infinity)],
  ['nan', floatValue(DOUBLE, NaN)],
]);

/** @param expected The enum that the value will be compared with or assigned to. */
export async function namedValue(
  name: Name,
  context: EvaluationContext,
  expected?: EnumType,
): Promise<Value> {
  const value = await lookUpName(name, context, expected);
  if (value) return value;
  if (context.frame) throw new UserError('No variable, symbol or enumerator has this name here.');
  throw new UserError('No global has this name, and locals exist only in a frame.');
}

/** Up to eight characters make one number, as in the tags of Nintendo's file formats. */
export async function quotedValue(
  { bytes, name }: NodeOf<'quoted'>,
  context: EvaluationContext,
): Promise<Value> {
  if (bytes.length === 0) throw new UserError('The quotes are empty.');
  if (bytes.length === 1) return constantValue(charType(context), bytes);
  if (bytes.length > 8) return namedValue(name, context);
  // Only a name that is no identifier needs quotes.
  const named = /[^\w ]/.test(name.parts.join()) && (await lookUpName(name, context));
  return named || integerValue(bytes.length > 4 ? UNSIGNED_LONG_LONG : INT, toUnsigned(bytes));
}

/** A local, or a member of `this`: what hides a function of its name. */
export async function nearValue(
  name: Name,
  context: EvaluationContext,
): Promise<Value | undefined> {
  return name.rooted ? undefined : ((await local(name, context)) ?? memberOfThis(name, context));
}

async function lookUpName(
  name: Name,
  context: EvaluationContext,
  expected?: EnumType,
): Promise<Value | undefined> {
  const text = name.parts.join('::');
  const near = (!name.rooted && KEYWORDS.get(text)) || (await nearValue(name, context));
  if (near) return near;
  const enumerator = expected?.enumerators.find((candidate) => candidate.name === text);
  if (expected && enumerator) return integerValue(expected, enumerator.value);
  const definition = findGlobal(name, context);
  if (definition) return definedValue(definition, context);
  const register = context.machine && registerNamed(text);
  return register ? registerValue(register, context) : FALLBACKS.get(text);
}

async function local(name: Name, context: EvaluationContext): Promise<Value | undefined> {
  const variable = localNamed(name, context);
  return variable && locateVariable(variable, currentImage(context), context);
}

export function localNamed(
  { parts, rank }: Name,
  context: EvaluationContext,
): Variable | undefined {
  const [name] = parts;
  if (!context.frame || parts.length > 1 || name === undefined) return undefined;
  const named = localsOf(context.frame).filter(({ variable }) => variable.name === name);
  const first = named.find((candidate) => candidate.rank === (rank ?? 1));
  const placed = named.filter(({ variable }) => variable.location.entries.length > 0);
  const isOpen = rank === undefined && first?.ambiguous;
  const found = isOpen ? (placed[0] ?? first) : first;
  if (isOpen && placed.length > 1) {
    throw new UserError(
      `The function has several variables of this name, and the debug info does not say which is in scope. Write ${name}#1 or ${name}#2.`,
    );
  }
  return found?.variable;
}

export async function memberOfThis(
  { parts, rank }: Name,
  context: EvaluationContext,
): Promise<Value | undefined> {
  const self = context.frame?.scopes.at(-1)?.variables.find(({ name }) => name === 'this');
  const type = self && resolveType(self.type);
  const record = type?.kind === 'pointer' ? recordOf(type.target, context) : undefined;
  if (!self || !record || rank !== undefined) return undefined;
  const owner =
    parts.length > 1 ? findNamedBases(record, parts.at(-2) ?? '', context)[0]?.record : record;
  const [found] = owner ? findMembers(owner, parts.at(-1) ?? '', context) : [];
  if (!found) return undefined;
  if (!('offset' in found.member)) return staticMemberOf(found.record, found.member, context);
  try {
    const object = await pointeeOf(
      await locateVariable(self, currentImage(context), context),
      context,
    );
    return await accessMember(object, parts.slice(-2), context);
  } catch (error) {
    if (error instanceof UnavailableError) return missingValue(found.member.type, error.reason);
    throw error;
  }
}
