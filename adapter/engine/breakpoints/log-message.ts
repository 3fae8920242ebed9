import { UserError } from '../errors';
import { checkSyntax, evaluateToText, type EvaluationContext } from '../expressions';
import type { CallStack } from '../stack/call-stack';

export type LogMessage = (context: EvaluationContext, stack: CallStack) => Promise<string>;

type Part = (...args: Parameters<LogMessage>) => string | Promise<string>;

const MAX_LOGGED_FRAMES = 32;
const TOKENS = /\{\{|\}\}|\{([^{}]*)\}|\$CALLSTACK|\{|[^{}$]+|[}$]/g;

/** `{expression}` gives its value, `$CALLSTACK` the call stack, and `{{` and `}}` a brace. */
export function parseLogMessage(text: string): LogMessage {
  const parts = [...text.matchAll(TOKENS)].map(([token, expression]): Part => {
    if (token === '{')
      throw new UserError('The log message has a { with no }. Write {{ for a plain brace.');
    if (token === '$CALLSTACK') return (_, stack) => describeStack(stack);
    if (expression === undefined)
      return () => (token === '{{' || token === '}}' ? token.slice(1) : token);
    checkSyntax(expression);
    return (context) => evaluateToText(expression, context).catch(describeFailure);
  });
  return async (...args) => (await Promise.all(parts.map(async (part) => part(...args)))).join('');
}

function describeFailure(error: unknown): string {
  if (error instanceof UserError) return `<${error.message.split('\n')[0] ?? ''}>`;
  throw error;
}

async function describeStack(stack: CallStack): Promise<string> {
  const rows = (await stack.frames(0, MAX_LOGGED_FRAMES)).map(({ name, position }) => {
    const file = position?.file.path.split(/[\\/]/).at(-1);
    return position ? `\n    at ${name} (${file}:${position.line})` : `\n    at ${name}`;
  });
  return rows.join('');
}
