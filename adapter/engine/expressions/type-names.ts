import { NameMatcher } from '../../../symbols/demangle';
import type { Type } from '../../../symbols/model';
import { VOID } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { KEYWORD_TYPES, plainChar, SHORT_TYPES } from '../values/builtin-types';
import { currentUnit, type EvaluationContext, isCodeWarrior } from '../values/context';
import type { Owner } from '../variables/definition';
import { localsOf } from '../variables/locals';
import { qualifiedNames } from './qualified-names';
import { cachedLookUp, moduleNamed, nearbyOwners } from './search-order';
import type { Name, TypeSyntax } from './syntax';

export function buildType({ base, modifiers }: TypeSyntax, context: EvaluationContext): Type {
  const named = typeof base === 'string' ? keywordType(base, context) : findType(base, context);
  if (!named) throw new UserError('No type has this name.');
  return modifiers.reduce<Type>((inner, modifier) => {
    if (typeof modifier === 'number') return { kind: 'array', element: inner, count: modifier };
    if (typeof modifier === 'string') return { kind: 'pointer', sigil: modifier, target: inner };
    const parameters = modifier.parameters.map((each) => parameterType(each, context));
    return { kind: 'function', returns: inner, parameters, variadic: modifier.variadic };
  }, named);
}

/** A pointer to a type that the build does not describe is passed like any other. */
function parameterType(syntax: TypeSyntax, context: EvaluationContext): Type {
  const { base, modifiers } = syntax;
  const isOpaque = typeof base !== 'string' && modifiers.length > 0 && !findType(base, context);
  return buildType(isOpaque ? { ...syntax, base: 'void' } : syntax, context);
}

/** Whether a name that could be either means a type here, rather than a variable. */
export function namesType(name: Name, context: EvaluationContext): boolean {
  const text = name.parts.join('::');
  if (context.frame && localsOf(context.frame).some(({ variable }) => variable.name === text)) {
    return false;
  }
  if (SHORT_TYPES.has(text)) return true;
  if (currentUnit(context)?.variables.some((own) => own.name === text)) return false;
  const isVariable = ({ program }: Owner): boolean => program.debug.findVariables(text).length > 0;
  return findType(name, context) !== undefined && !nearbyOwners(context).some(isVariable);
}

export function charType(context: EvaluationContext): Type {
  const own = currentUnit(context)?.types.find(
    (type) => type.kind === 'scalar' && type.name === 'char',
  );
  return own ?? plainChar(isCodeWarrior(context));
}

export function findType(name: Name, context: EvaluationContext): Type | undefined {
  const text = name.parts.join('::');
  const key = `${name.rooted} ${text}`;
  return SHORT_TYPES.get(text) ?? cachedLookUp(`type ${key}`, context, () => search(name, context));
}

function keywordType(spelling: string, context: EvaluationContext): Type | undefined {
  if (spelling === 'void') return VOID;
  return spelling === 'char' ? charType(context) : KEYWORD_TYPES.get(spelling);
}

function search(name: Name, context: EvaluationContext): Type | undefined {
  const { parts } = name;
  const [first = '', ...rest] = parts;
  const module = rest.length > 0 ? moduleNamed(first, context) : undefined;
  const inModule = module?.program.debug.findType(rest.join('::'));
  if (inModule) return inModule;
  const text = parts.join('::');
  const unit = currentUnit(context);
  for (const { program } of nearbyOwners(context)) {
    for (const qualified of qualifiedNames(name, context)) {
      const near = program === context.frame?.located?.program ? unit : undefined;
      const found = program.debug.findType(qualified, near);
      if (found) return found;
    }
  }
  // Template arguments can be spelled in many ways, and an anonymous namespace not at all.
  const matcher = new NameMatcher(`::${text}`);
  return unit?.types.find((type) => 'name' in type && matcher.matchesQualified(type.name ?? ''));
}
