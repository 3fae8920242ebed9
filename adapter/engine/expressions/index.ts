import { U32 } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { isReference, pointeeOf, type Value, writeBytes } from '../values/value';
import { describe } from '../views';
import type { ValueRow } from '../views/row';
import type { DescribeOptions } from '../views/viewer';
import { assignedBytes } from './assign';
import { Evaluator } from './evaluator';
import { parse } from './parser';
import { type Expression, ExpressionError, type Name } from './syntax';
import { namesType } from './type-names';

export type { EvaluationContext } from '../values/context';
export { describe } from '../views';
export { type Value, withBytes } from '../values/value';

const MAX_CACHED_PARSES = 1000;

export interface EvaluateOptions {
  readonly allowSideEffects?: boolean;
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
  { allowSideEffects }: EvaluateOptions = {},
): Promise<{ row: ValueRow; suffix: string }> {
  const parsed = parseIn(text, context);
  if (!allowSideEffects) refuseSideEffects(parsed);
  const { root, format, sideEffect } = parsed;
  const end = format ? text.lastIndexOf(',') : text.length;
  const value = await new Evaluator(parsed, context).value(root);
  const expression = sideEffect ? undefined : text.slice(0, end).trim();
  // As in the Registers scope.
  const usual = root.kind === 'register' && value.type === U32 ? 'word' : undefined;
  return {
    row: { name: text, value, expression, format: format ?? usual },
    suffix: text.slice(end).trim(),
  };
}

/** Rejects with `UserError` where the answer cannot be known. */
export async function isTrue(text: string, context: EvaluationContext): Promise<boolean> {
  const expression = refuseSideEffects(parseIn(text, context));
  return new Evaluator(expression, context).isTrue(expression.root);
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
  // An address may come back from an editor with the note that was shown after it.
  const bare = /^(0x[\da-f]+) (?:<[^>].*>|\(null\))$/i.exec(text)?.[1] ?? text;
  const expression = refuseSideEffects(parseIn(bare, context));
  const source = await new Evaluator(expression, context)
    .expecting(target.type)
    .value(expression.root);
  return assignedBytes(target, source, context);
}

/** Assigning to a reference changes what it refers to. */
export async function assign(
  value: Value,
  text: string,
  context: EvaluationContext,
): Promise<void> {
  const target = isReference(value.type) ? await pointeeOf(value, context) : value;
  await writeBytes(target, await bytesToAssign(target, text, context), context);
}

function parseIn(text: string, context: EvaluationContext): Expression {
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
