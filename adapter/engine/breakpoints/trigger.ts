import {
  checkSyntax,
  evaluateToText,
  type EvaluationContext,
  formulaOf,
  isTrue,
} from '../expressions';
import type { Formula } from '../expressions/formula';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import { CallStack } from '../stack/call-stack';
import type { Output } from '../stops/reason';
import type { Behaviour } from './spec';

const TESTS: Record<string, (hits: number, count: number) => boolean> = {
  '': (hits, count) => hits === count,
  '=': (hits, count) => hits === count,
  '==': (hits, count) => hits === count,
  '>': (hits, count) => hits > count,
  '>=': (hits, count) => hits >= count,
  '<': (hits, count) => hits < count,
  '<=': (hits, count) => hits <= count,
  '%': (hits, count) => hits % count === 0,
};

function parseHitCondition(text: string): (hits: number) => boolean {
  const [, operator = '', digits] =
    /^([=<>%]*) ?(\d+)$/.exec(text.trim().replace(/\s+/g, ' ')) ?? [];
  const test = TESTS[operator];
  const count = Number(digits);
  if (!test || digits === undefined || (count === 0 && !operator.startsWith('>'))) {
    throw new UserError(
      `"${text}" is not a hit count. Write 5 for the fifth hit, ">= 5" for it and all later ones, or "% 5" for every fifth.`,
    );
  }
  return (hits) => test(hits, count);
}

export type LogMessage = (context: EvaluationContext, stack: CallStack) => Promise<string>;

type Part = (...args: Parameters<LogMessage>) => string | Promise<string>;

const MAX_LOGGED_FRAMES = 32;
const TOKENS = /\{\{|\}\}|\{([^{}]*)\}|\$CALLSTACK|\{|[^{}$]+|[}$]/g;

/** `{expression}` gives its value, `$CALLSTACK` the call stack, and `{{` and `}}` a brace. */
function parseLogMessage(text: string): LogMessage {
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

/** A breakpoint's condition, hit count and log message, behind one question: does it stop? */
export class Trigger {
  /** Why it cannot be used as written. */
  readonly problem?: string;
  private readonly condition?: string;
  private readonly isDue?: (hits: number) => boolean;
  private readonly format?: LogMessage;
  private hits = 0;
  /** The latest hit came to nothing, because the condition did not hold. */
  wasFalse = false;

  constructor(private readonly behaviour: Behaviour) {
    const { condition, hitCondition, logMessage } = behaviour;
    try {
      this.condition = condition?.trim() || undefined;
      if (this.condition) checkSyntax(this.condition);
      if (hitCondition?.trim()) this.isDue = parseHitCondition(hitCondition);
      if (logMessage) this.format = parseLogMessage(logMessage);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.problem = error.message;
    }
  }

  /** This one, with its count, unless the user has changed something. */
  updatedTo(behaviour: Behaviour): Trigger {
    const keys = ['condition', 'hitCondition', 'logMessage'] as const;
    return keys.every((key) => behaviour[key] === this.behaviour[key])
      ? this
      : new Trigger(behaviour);
  }

  async compile(machine: MachineState, hiddenInlines: number): Promise<Formula | undefined> {
    const frame = await new CallStack(machine, { hiddenInlines }).top();
    return this.condition
      ? formulaOf(this.condition, { game: machine, machine, frame })
      : undefined;
  }

  /** Undefined to go on. A condition that fails stops the game, with the failure as the text. */
  async fire(
    machine: MachineState,
    hiddenInlines: number,
    output: Output,
  ): Promise<{ text?: string } | undefined> {
    const needsFrame = this.condition ?? this.format;
    const stack = new CallStack(machine, { hiddenInlines });
    const frame = needsFrame ? await stack.top() : undefined;
    const context = { game: machine, machine, frame };
    this.wasFalse = false;
    try {
      this.wasFalse = !!this.condition && !(await isTrue(this.condition, context));
      if (this.wasFalse) return undefined;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const text = `The breakpoint's condition "${this.condition}" could not be tested: ${error.message}`;
      output('warning', text);
      return { text };
    }
    this.hits++;
    if (this.isDue && !this.isDue(this.hits)) return undefined;
    if (!this.format) return {};
    output('log', await this.format(context, stack));
    return undefined;
  }
}
