import { UserError } from '../errors';
import { checkSyntax, isTrue } from '../expressions';
import type { Halt } from '../machine';
import type { Output } from '../reason';
import { CallStack } from '../stack/call-stack';
import { parseHitCondition } from './hit-condition';
import { parseLogMessage, type LogMessage } from './log-message';
import type { Behaviour } from './spec';

/** A breakpoint's condition, hit count and log message, behind one question: does it stop? */
export class Trigger {
  /** Why it cannot be used as written. */
  readonly problem?: string;
  private readonly condition?: string;
  private readonly isDue?: (hits: number) => boolean;
  private readonly format?: LogMessage;
  private hits = 0;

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

  /** Undefined to go on. A condition that fails stops the game, with the failure as the text. */
  async fire(
    halt: Halt,
    hiddenInlines: number,
    output: Output,
  ): Promise<{ text?: string } | undefined> {
    const needsFrame = this.condition ?? this.format;
    const stack = new CallStack(halt, { hiddenInlines });
    const frame = needsFrame ? await stack.top() : undefined;
    const context = { game: halt, halt, frame };
    try {
      if (this.condition && !(await isTrue(this.condition, context))) return undefined;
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
