import { UserError } from '../game/errors';
import { ExpressionError, type Span } from './syntax';

export const MAX_LENGTH = 4096;
const MAX_NESTING = 128;

export interface Token extends Span {
  readonly kind: 'word' | 'register' | 'number' | 'string' | 'quoted' | 'operator' | 'end';
  readonly text: string;
}

const PATTERNS = Object.entries({
  word: /[\p{L}_][\p{L}\p{N}_$]*/uy,
  register: /\$\w*/y,
  // What follows `#` is only a rank, so that `actor#2.health` has a member.
  number: /(?<=#\s*)\d+|0[xX](?:[pP][-+]|[\w.]|'(?=\w))*|\.?\d(?:[eE][-+]|[\w.]|'(?=\w))*/y,
  string: /"(?:[^"\\]|\\.)*"/sy,
  quoted: /'(?:[^'\\]|\\.)*'/sy,
  operator: /\.\.\.|->\*?|\.\*|::|\+\+|--|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|[~?:,.()[\]@#]/y,
}) as [Token['kind'], RegExp][];

/** The tokens of an expression, with a position that a parser can move back. */
export class Tokens {
  readonly all: Token[] = [];
  position = 0;
  private readonly end: Token;
  private depth = 0;

  constructor(readonly text: string) {
    if (text.length > MAX_LENGTH) {
      throw new UserError(`An expression may have at most ${MAX_LENGTH} characters.`);
    }
    for (let at = 0; at < text.length;) {
      const token = /\s/.test(text.charAt(at)) ? undefined : this.scan(at);
      if (token) this.all.push(token);
      at = token?.end ?? at + 1;
    }
    const length = text.trimEnd().length;
    this.end = { kind: 'end', text: '', start: length, end: length };
  }

  peek(ahead = 0): Token {
    return this.all[this.position + ahead] ?? this.end;
  }

  next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  accept(...texts: string[]): Token | undefined {
    return texts.includes(this.peek().text) ? this.next() : undefined;
  }

  expect(text: string): Token {
    return this.accept(text) ?? this.fail(`Expected '${text}'.`);
  }

  /** From a token up to the last one taken. */
  spanFrom({ start }: Span): Span {
    return { start, end: this.peek(-1).end };
  }

  /** Runs one level of a recursive parser. */
  nested<T>(parse: () => T): T {
    if (++this.depth > MAX_NESTING) {
      this.fail(`An expression may be nested at most ${MAX_NESTING} deep.`);
    }
    const result = parse();
    this.depth--;
    return result;
  }

  fail(problem: string, span: Span = this.peek()): never {
    throw new ExpressionError(problem, this.text, span);
  }

  private scan(start: number): Token {
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = start;
      const text = pattern.exec(this.text)?.[0];
      if (text) return { kind, text, start, end: start + text.length };
    }
    const isQuote = `"'`.includes(this.text.charAt(start));
    const problem = isQuote ? 'The quote is not closed.' : 'No expression has this character.';
    return this.fail(problem, { start, end: start + 1 });
  }
}
