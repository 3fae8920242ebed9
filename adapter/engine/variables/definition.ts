import type { Image } from '../../../symbols/image';
import type { LinkerSymbol, Program, Variable } from '../../../symbols/model';
import { UNKNOWN_FUNCTION, untyped } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { OPTIMIZED_OUT } from '../values/unavailable';
import { missingValue, type Value, valueAt } from '../values/value';
import { variableOf } from './globals';
import { locateVariable } from './locate';

/** A program, with its image if it is in memory. */
export interface Owner {
  readonly name: string;
  readonly program: Program;
  readonly image?: Image;
}

/** What a name outside any function stands for. */
export type Definition =
  | { readonly owner: Owner; readonly variable: Variable }
  | { readonly owner: Owner; readonly symbol: LinkerSymbol }
  | { readonly constant: Value };

export function ownerOf(image: Image): Owner | undefined {
  return image.program && { name: image.name, program: image.program, image };
}

/** With the type that the debug info has for it, if any. */
export function defineSymbol(symbol: LinkerSymbol, owner: Owner): Definition {
  const variable = symbol.kind === 'object' && variableOf(symbol, owner.program);
  return variable ? { owner, variable } : { owner, symbol };
}

export async function definedValue(
  definition: Definition,
  context: EvaluationContext,
): Promise<Value> {
  if ('constant' in definition) return definition.constant;
  const { image, name, program } = definition.owner;
  const unloaded = `module ${name} is not loaded`;
  if ('variable' in definition) {
    const { variable } = definition;
    if (!image) return missingValue(variable.type, unloaded);
    return locateVariable(variable, image, { ...context, frame: undefined });
  }
  const { symbol } = definition;
  const type = symbol.kind === 'function' ? functionType(symbol, program) : untyped(symbol.size);
  const address = image?.toRuntime(symbol.address);
  if (address !== undefined) return valueAt(type, address);
  return missingValue(type, image ? OPTIMIZED_OUT : unloaded);
}

function functionType(symbol: LinkerSymbol, program: Program): Value['type'] {
  const info = program.debug.functionAt(symbol.address);
  if (!info) return UNKNOWN_FUNCTION;
  const parameters = info.body.variables.filter(({ role }) => role === 'parameter');
  return {
    kind: 'function',
    returns: info.returns,
    parameters: parameters.map(({ type }) => type),
    variadic: info.prototype?.()?.type.variadic ?? false,
  };
}
