import { UserError } from '../errors';
import { checkSyntax, evaluateToText, type EvaluationContext } from '../expressions';
import type { Frame } from '../stack/frame';

type Part = (context: EvaluationContext) => string | Promise<string>;

const MAX_LOGGED_FRAMES = 32;
const TOKENS = /\{\{|\}\}|\{([^{}]*)\}|\$CALLSTACK|\{|[^{}$]+|[}$]/g;

/** `{expression}` gives its value, `$CALLSTACK` the call stack, and `{{` and `}}` a brace. */
export function parseLogMessage(text: string): (context: EvaluationContext) => Promise<string> {
  const parts = [...text.matchAll(TOKENS)].map(([token, expression]): Part => {
    if (token === '{')
      throw new UserError('The log message has a { with no }. Write {{ for a plain brace.');
    if (token === '$CALLSTACK') return ({ frame }) => describeStack(frame);
    if (expression === undefined)
      return () => (token === '{{' || token === '}}' ? token.slice(1) : token);
    checkSyntax(expression);
    return (context) => evaluateToText(expression, context).catch(describeFailure);
  });
  return async (context) => (await Promise.all(parts.map(async (part) => part(context)))).join('');
}

function describeFailure(error: unknown): string {
  if (error instanceof UserError) return `<${error.message.split('\n')[0] ?? ''}>`;
  throw error;
}

async function describeStack(top: Frame | undefined): Promise<string> {
  const rows = [];
  for (let frame = top; frame && rows.length < MAX_LOGGED_FRAMES; frame = await frame.caller()) {
    const { name, position } = frame;
    const file = position?.file.path.split(/[\\/]/).at(-1);
    rows.push(position ? `\n    at ${name} (${file}:${position.line})` : `\n    at ${name}`);
  }
  return rows.join('');
}
