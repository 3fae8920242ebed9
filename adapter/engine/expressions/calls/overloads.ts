// Choosing among functions of one name, by how well the arguments fit.
import type { ScalarType, Type } from '../../../../symbols/model';
import { sizeOf, resolveType, typeName } from '../../../../symbols/model/type-tools';
import { UserError } from '../../game/errors';
import { DOUBLE, isUntyped, isFloat, isIntegral } from '../../values/builtin-types';
import type { EvaluationContext } from '../../values/context';
import { startOf, type Value } from '../../values/value';
import { targetOf } from '../../views/containers/parts';
import { findBase } from '../casts';
import { promoted } from '../operand';
import { isStringLiteral } from '../strings';
import { signatureOf, type Callee, isConstant } from './callee';

/** The best first. C++ allows no `Loose` conversion, but a typed address or number needs one. */
const Fit = { exact: 0, addsConst: 1, promoted: 2, converted: 3, toBool: 4, loose: 5, dots: 6 };

export function chooseOverload(
  all: readonly Callee[],
  given: readonly Value[],
  context: EvaluationContext,
): Callee {
  const unique = all.filter(
    (each, index) =>
      !all.slice(0, index).some(({ address }) => address && address === each.address),
  );
  const viable = unique.flatMap((callee) => {
    const fits = fitsOf(callee, given, context);
    return fits ? { callee, fits } : [];
  });
  const isNoWorse = (a: number[], b: number[]): boolean =>
    a.every((fit, at) => fit <= (b[at] ?? 0));
  const [best, rival] = viable.filter((a) => viable.every((b) => isNoWorse(a.fits, b.fits)));
  if (best && !rival) return best.callee;
  const choices = (viable.length > 0 ? viable.map(({ callee }) => callee) : unique).map(
    signatureOf,
  );
  const types = given.map(({ type }) => typeName(type)).join(', ');
  throw new UserError(
    viable.length > 0
      ? `The arguments fit ${choices.join(' and ')} alike. Cast them to choose.`
      : `The arguments (${types}) do not fit ${choices.join(' or ')}.`,
  );
}

function fitsOf(
  callee: Callee,
  given: readonly Value[],
  context: EvaluationContext,
): number[] | undefined {
  const { parameters, variadic, object, isConst = false } = callee;
  if (given.length < parameters.length || (given.length > parameters.length && !variadic))
    return undefined;
  const fits = given.map((value, index) => {
    const parameter = parameters[index];
    return parameter ? fitOf(value, parameter, context) : Fit.dots;
  });
  const ofThis = isConstant(object?.type) === isConst ? Fit.exact : Fit.addsConst;
  return fits.every((fit) => fit !== undefined) ? [ofThis, ...fits] : undefined;
}

function fitOf(value: Value, parameter: Type, context: EvaluationContext): number | undefined {
  const [from, to] = [resolveType(value.type), resolveType(parameter)];
  if (isUntyped(from)) return undefined;
  if (to.kind === 'pointer' && to.sigil !== '*') {
    const fit = fitOf(value, to.target, context);
    const isVariable = startOf(value) !== undefined;
    const isChanged = to.sigil === '&' && !isConstant(to.target);
    // A write through it would reach only a copy.
    const bindsDirectly = isVariable && (fit === Fit.exact || from.kind === 'record');
    if (isChanged) return bindsDirectly ? fit : undefined;
    if (fit !== Fit.exact) return fit;
    return to.sigil === '&' ? Fit.addsConst : isVariable ? Fit.loose : Fit.exact;
  }
  if (to.kind === 'record') return classFit(from, to, context);
  const target =
    from.kind === 'array' ? from.element : from.kind === 'function' ? from : targetOf(from);
  if (to.kind === 'pointer') {
    if (!target) return isIntegral(from) ? Fit.loose : undefined;
    const own =
      classFit(target, to.target, context) ??
      (isSameType(target, to.target) ? Fit.exact : undefined);
    const isConst = isConstant(target) || isStringLiteral(value);
    if (own === Fit.exact) return isConst === isConstant(to.target) ? Fit.exact : Fit.addsConst;
    const isVoid = [target, to.target].some((each) => resolveType(each).kind === 'void');
    return own ?? (isVoid ? Fit.converted : Fit.loose);
  }
  if (isSameType(from, to)) return Fit.exact;
  if (target)
    return typeName(to) === 'bool'
      ? Fit.toBool
      : isIntegral(to) && sizeOf(to) === 4
        ? Fit.loose
        : undefined;
  if (![from, to].every((each) => isIntegral(each) || isFloat(each))) return undefined;
  if (to.kind === 'enum') return Fit.loose;
  const wider = isFloat(from) ? DOUBLE : promoted(from);
  return isSameType(wider, to) ? Fit.promoted : Fit.converted;
}

/** A nearer base fits better. */
function classFit(from: Type, to: Type, context: EvaluationContext): number | undefined {
  const steps = findBase(from, to, context)?.path.length;
  return steps && Fit.converted - 1 / (steps + 1);
}

/** Each compiler has its own spelling of `unsigned long`. */
function isSameType(a: Type, b: Type): boolean {
  const [x, y] = [resolveType(a), resolveType(b)];
  if (x.kind !== 'scalar' || y.kind !== 'scalar') return typeName(x) === typeName(y);
  const marks = ({ size, signed, encoding, name }: ScalarType): string =>
    name === 'char'
      ? name
      : [
          size,
          signed || encoding === 'float',
          encoding === 'char' ? 'integer' : encoding,
          name.includes('long'),
        ].join();
  return marks(x) === marks(y);
}
