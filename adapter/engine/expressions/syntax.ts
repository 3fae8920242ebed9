import { UserError } from '../game/errors';
import type { Value } from '../values/value';
import type { Format } from '../views/scalar-text';

export interface Expression {
  readonly text: string;
  readonly root: Node;
  readonly format?: Format;
  /** The first assignment, `++` or `--`. */
  readonly sideEffect?: Span;
  readonly hasCall: boolean;
  /** It ends in `,!`, which asks for a container's plain members. */
  readonly isRaw: boolean;
}

/** `::a::b<int>::c#2`. */
export interface Name extends Span {
  readonly parts: readonly string[];
  readonly rooted: boolean;
  /** Picks one of several variables of this name, from 1. */
  readonly rank?: number;
}

export interface TypeSyntax extends Span {
  /** The shortest spelling of a built-in type, or a name from the program. */
  readonly base: string | Name;
  /** Applied to `base` in turn. A number is an array's length. */
  readonly modifiers: readonly ('*' | '&' | ParameterList | number)[];
}

export interface ParameterList {
  readonly parameters: readonly TypeSyntax[];
  readonly variadic: boolean;
}

export type CastStyle = 'static' | 'dynamic' | 'reinterpret';

/** The span is that of the operator, or of the whole of a leaf. */
export type Node = Span &
  (
    | { readonly kind: 'number'; readonly value: Value }
    | { readonly kind: 'string'; readonly bytes: Uint8Array }
    /** `'a'`, `'RARC'`, or a symbol in quotes. */
    | { readonly kind: 'quoted'; readonly bytes: Uint8Array; readonly name: Name }
    | { readonly kind: 'name'; readonly name: Name }
    | { readonly kind: 'register'; readonly register: string }
    | { readonly kind: 'unary'; readonly operator: string; readonly operand: Node }
    | {
        readonly kind: 'binary';
        readonly operator: string;
        readonly left: Node;
        readonly right: Node;
      }
    | { readonly kind: 'conditional'; readonly test: Node; readonly yes: Node; readonly no: Node }
    | {
        readonly kind: 'assignment';
        /** `+` for `+=` and `++`; absent for `=`. */
        readonly operator?: string;
        readonly target: Node;
        readonly source: Node;
        /** It gives the old value, as `x++` does. */
        readonly postfix?: boolean;
      }
    | { readonly kind: 'index'; readonly array: Node; readonly index: Node }
    | {
        readonly kind: 'member';
        readonly object: Node;
        readonly name: Name;
        readonly arrow: boolean;
      }
    | { readonly kind: 'call'; readonly callee: Node; readonly given: readonly Node[] }
    | {
        readonly kind: 'cast';
        readonly style: CastStyle;
        readonly type: TypeSyntax;
        readonly operand: Node;
      }
    | { readonly kind: 'sizeof'; readonly operand: Node }
    | { readonly kind: 'sizeofType'; readonly type: TypeSyntax }
  );

export type NodeOf<Kind extends Node['kind']> = Extract<Node, { kind: Kind }>;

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
