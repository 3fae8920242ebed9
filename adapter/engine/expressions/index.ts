import { UserError } from '../game/errors';
import { U32 } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { isReference, pointeeOf, type Value, writeBytes } from '../values/value';
import { describe } from '../views';
import { rawValue, type ValueRow } from '../views/row';
import type { DescribeOptions } from '../views/viewer';
import { assignedBytes, assignText } from './assign';
import type { Caller } from './calls/call';
import { Compiler } from './compile';
import { Evaluator } from './evaluator';
import { type Formula, Inexpressible } from './formula';
import { expandMacros, macroIn } from './macros';
import { parse } from './parser';
import { type Expression, ExpressionError, type Name } from './syntax';
import { namesType } from './type-names';

export type { EvaluationContext } from '../values/context';
export { withBytes, type Value } from '../values/value';
export { describe } from '../views';

const MAX_CACHED_PARSES = 1000;

export interface EvaluateOptions {
  readonly allowSideEffects?: boolean;
  /** Without it, no function of the game is called. */
  readonly caller?: Caller;
}

/** Each parse, with what it was told about the names that may be types. */
const parses = new Map<string, { expression: Expression; answers: [Name, boolean][] }>();

/** For conditions and log points, which may change nothing. Throws `UserError`. */
export function checkSyntax(text: string): void {
  refuseSideEffects(parse(text, () => false));
}

export async function evaluate(
  text: string,
  context: EvaluationContext,
  options: EvaluateOptions = {},
): Promise<Value> {
  return (await evaluateRow(text, context, options)).row.value;
}

/** With what a view needs. `suffix` is the format as written, such as `,x`. */
export async function evaluateRow(
  text: string,
  context: EvaluationContext,
  { allowSideEffects, caller }: EvaluateOptions = {},
): Promise<{ row: ValueRow; suffix: string }> {
  const parsed = parseIn(text, context);
  if (!allowSideEffects) refuseSideEffects(parsed);
  const { root, format, sideEffect, isRaw } = parsed;
  const end = format || isRaw ? text.lastIndexOf(',') : text.length;
  let hasCalled = false;
  const noting: Caller | undefined = caller && ((call) => ((hasCalled = true), caller(call)));
  const result = await new Evaluator(parsed, context, { caller: noting }).value(root);
  const value = isRaw ? rawValue(result) : result;
  const expression = sideEffect || hasCalled ? undefined : text.slice(0, end).trim();
  // As in the Registers scope.
  const usual = root.kind === 'register' && value.type === U32 ? 'word' : undefined;
  return {
    row: { name: text, value, expression, format: format ?? usual },
    suffix: isRaw ? '' : text.slice(end).trim(),
  };
}

/** Rejects with `UserError` where the answer cannot be known. */
export async function isTrue(text: string, context: EvaluationContext): Promise<boolean> {
  const expression = refuseSideEffects(parseIn(text, context));
  return new Evaluator(expression, context).isTrue(expression.root);
}

/** The same test for the game to make at this address, unless only the debugger can. */
export async function formulaOf(
  text: string,
  context: EvaluationContext,
): Promise<Formula | undefined> {
  try {
    return await new Compiler(context).formula(parseIn(text, context).root);
  } catch (error) {
    if (error instanceof Inexpressible || error instanceof UserError) return undefined;
    throw error;
  }
}

export async function evaluateToText(
  text: string,
  context: EvaluationContext,
  options: DescribeOptions = {},
): Promise<string> {
  const { value, format } = (await evaluateRow(text, context)).row;
  return describe(value, context, { ...options, format });
}

/** The bytes that assigning an expression to `target` would store. Writes nothing. */
export async function bytesToAssign(
  target: Value,
  text: string,
  context: EvaluationContext,
): Promise<Uint8Array> {
  return assignedBytes(target, await typedValue(target, text, context), context);
}

function typedValue(target: Value, text: string, context: EvaluationContext): Promise<Value> {
  // An address may come back from an editor with the note that was shown after it.
  const bare = /^(0x[\da-f]+) (?:<[^>].*>|\(null\))$/i.exec(text)?.[1] ?? text;
  const expression = refuseSideEffects(parseIn(bare, context));
  return new Evaluator(expression, context).expecting(target.type).value(expression.root);
}

/** Assigning to a reference changes what it refers to. */
export async function assign(
  value: Value,
  text: string,
  context: EvaluationContext,
): Promise<void> {
  const target = isReference(value.type) ? await pointeeOf(value, context) : value;
  const source = await typedValue(target, text, context);
  if (await assignText(target, source, context)) return;
  await writeBytes(target, await assignedBytes(target, source, context), context);
}

function parseIn(typed: string, context: EvaluationContext): Expression {
  const text = expandMacros(typed, (name) => macroIn(name, context));
  const cached = parses.get(text);
  if (cached?.answers.every(([name, answer]) => namesType(name, context) === answer)) {
    return cached.expression;
  }
  const answers: [Name, boolean][] = [];
  const expression = parse(text, (name) => {
    const answer = namesType(name, context);
    answers.push([name, answer]);
    return answer;
  });
  if (parses.size >= MAX_CACHED_PARSES) parses.clear();
  parses.set(text, { expression, answers });
  return expression;
}

function refuseSideEffects(expression: Expression): Expression {
  const { text, sideEffect } = expression;
  if (!sideEffect) return expression;
  const hint = text.slice(sideEffect.start, sideEffect.end) === '=' ? ' To compare, write ==.' : '';
  throw new ExpressionError(`Only the Debug Console may change the game.${hint}`, text, sideEffect);
}
