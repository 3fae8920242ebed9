import type { Type } from '../../../../symbols/model';
import { resolveType, typeName } from '../../../../symbols/model/type-tools';
import { codeName } from '../../code/spot';
import { UserError } from '../../game/errors';
import { isPointer } from '../../game/game-state';
import { hex32 } from '../../game/words';
import { UNKNOWN_FUNCTION } from '../../values/builtin-types';
import { type EvaluationContext, memoryOf } from '../../values/context';
import { ifAvailable, OPTIMIZED_OUT } from '../../values/unavailable';
import { type Value, missingValue, NO_VALUE, pointeeOf, valueAt } from '../../values/value';
import { mostDerived } from '../../variables/dynamic-type';
import { targetOf } from '../../views/containers/parts';
import { findGlobal } from '../global-names';
import { accessMember } from '../member-access';
import { nearValue, namedValue } from '../names';
import { load } from '../operand';
import type { Name } from '../syntax';
import type { Caller } from './call';
import { type Callee, calleeAt, calleeOfType } from './callee';
import { methodsNamed, functionsNamed, overrideOf } from './look-up';
import { chooseOverload } from './overloads';
import { prepareCall } from './prepare';

/** What stands before a call's parenthesis. */
export interface Subject {
  readonly name?: Name;
  readonly object?: Value;
  readonly pointer?: Value;
}

interface How {
  /** Only the type of the result is wanted. */
  readonly dry?: boolean;
  readonly caller?: Caller;
  /** Stands in for a return type that is not known. */
  readonly castTo?: Type;
}

export async function callFunction(
  subject: Subject,
  given: readonly Value[],
  { dry, caller, castTo }: How,
  context: EvaluationContext,
): Promise<Value> {
  const chosen = chooseOverload(await candidatesFor(subject, !!dry, context), given, context);
  const { name, returns = castTo } = chosen;
  if (!returns) {
    throw new UserError(
      `${name} has no debug info, so say what it returns, as in (int)${name}(…) or (void)${name}(…).`,
    );
  }
  if (dry) return valueAt(returns, 0);
  if (!caller) throw new UserError("Only the Debug Console may call the game's functions.");
  const isQualified = (subject.name?.parts.length ?? 0) > 1;
  const callee = isQualified ? chosen : await overrideOf(chosen, context);
  return caller(await prepareCall(callee, given, returns, context));
}

async function candidatesFor(
  { name, object, pointer }: Subject,
  dry: boolean,
  context: EvaluationContext,
): Promise<Callee[]> {
  if (!name) return [await calleeThrough(pointer ?? NO_VALUE, dry, context)];
  if (object) {
    let methods = await methodsNamed(object, name.parts, context);
    if (methods.length === 0 && !dry) {
      methods = await methodsNamed(await mostDerived(object, context), name.parts, context);
    }
    if (methods.length > 0) return methods;
    return [await calleeThrough(await accessMember(object, name.parts, context), dry, context)];
  }
  const variable = await nearValue(name, context);
  if (variable) return [await calleeThrough(variable, dry, context)];
  const methods = name.rooted ? [] : await methodsOfThis(name, context);
  const found = methods.length > 0 ? methods : functionsNamed(name, context);
  if (found.length > 0) return found;
  if (findGlobal(name, context))
    return [await calleeThrough(await namedValue(name, context), dry, context)];
  const text = name.parts.join('::');
  throw new UserError(
    context.game.build.main.debug.findInliners(text).length > 0
      ? `The build has no code for ${text}: it is always inlined.`
      : 'No function has this name here. For a macro, build with -g3.',
  );
}

async function methodsOfThis(name: Name, context: EvaluationContext): Promise<Callee[]> {
  const self = await nearValue({ ...name, parts: ['this'] }, context);
  const type = self && targetOf(self.type);
  if (!type) return [];
  const object = (await ifAvailable(pointeeOf(self, context))) ?? missingValue(type, OPTIMIZED_OUT);
  return methodsNamed(object, name.parts, context);
}

async function calleeThrough(
  value: Value,
  dry: boolean,
  context: EvaluationContext,
): Promise<Callee> {
  const type = resolveType(targetOf(value.type) ?? value.type);
  if (type.kind !== 'function') {
    const remedy = 'To call an address, cast it, as in ((int (*)(int))0x80003100)(1).';
    throw new UserError(`${typeName(value.type)} is no function. ${remedy}`);
  }
  const address = Number((await load(value, context, dry)).value);
  if (!dry && !isPointer(memoryOf(context), address)) {
    throw new UserError(`There is no function at ${hex32(address)}.`);
  }
  if (type === UNKNOWN_FUNCTION) return calleeAt(address, context);
  return calleeOfType(codeName(context.game.images, address), type, address);
}
