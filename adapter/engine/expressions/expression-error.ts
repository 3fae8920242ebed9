import { UserError } from '../errors';

const MAX_QUOTED = 40;

/** A stretch of an expression's text. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A fault in an expression, and the token where it lies. */
export class ExpressionError extends UserError {
  override readonly name = 'ExpressionError';

  constructor(
    readonly problem: string,
    readonly text: string,
    readonly span: Span,
    options?: ErrorOptions,
  ) {
    const token = oneLine(text.slice(span.start, span.end));
    const quoted = token.length > MAX_QUOTED ? `${token.slice(0, MAX_QUOTED)}…` : token;
    const where = token === '' ? 'At the end' : `At '${quoted}'`;
    super(`${problem} (${where}, column ${span.start + 1}.)`, options);
  }

  /** The expression, and under it a line that marks the token. */
  get marked(): string {
    const { start, end } = this.span;
    return `${oneLine(this.text)}\n${' '.repeat(start)}${'^'.repeat(Math.max(end - start, 1))}`;
  }
}

function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ');
}
