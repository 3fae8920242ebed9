import { INT } from '../values/builtin-types';
import { integerValue } from '../values/value';
import type { Format } from '../views/scalar-text';
import { numberLiteral, quotedBytes } from './literals';
import { parseName, startsName } from './parse-name';
import { isTypeKeyword, parseType } from './parse-type';
import type { CastStyle, Expression, Name, Node, Span, TypeSyntax } from './syntax';
import { type Token, Tokens } from './tokens';

/** Loosest first. `@` stands where gdb has it. */
const LEVELS = [
  ',',
  '= += -= *= /= %= &= |= ^= <<= >>=',
  '?',
  '||',
  '&&',
  '|',
  '^',
  '&',
  '== !=',
  '< <= > >=',
  '<< >>',
  '@',
  '+ -',
  '* / %',
  '.* ->*',
];
const PRECEDENCE = new Map(
  LEVELS.flatMap((operators, level) => operators.split(' ').map((text) => [text, level] as const)),
);
const [COMMA, ASSIGNMENT] = [0, 1];

// prettier-ignore
const FORMATS = new Map<string, Format>([
  ['x', 'hex'], ['h', 'hex'], ['z', 'word'], ['d', 'decimal'], ['u', 'unsigned'], ['o', 'octal'],
  ['b', 'binary'], ['t', 'binary'], ['c', 'character'], ['f', 'float'], ['s', 'text'], ['a', 'address'],
]);
const CASTS = new Map<string, CastStyle>([
  ['static_cast', 'static'],
  ['const_cast', 'static'],
  ['dynamic_cast', 'dynamic'],
  ['reinterpret_cast', 'reinterpret'],
]);

/** @param isType Asked only where the grammar cannot tell, as in `(a) - b`. */
export function parse(text: string, isType: (name: Name) => boolean): Expression {
  return new Parser(new Tokens(text), isType).whole();
}

/** Precedence climbing. */
class Parser {
  private sideEffect: Span | undefined;
  private hasCall = false;

  constructor(
    private readonly tokens: Tokens,
    private readonly isType: (name: Name) => boolean,
  ) {}

  whole(): Expression {
    const { tokens } = this;
    const root = this.expression(ASSIGNMENT);
    let format: Format | undefined;
    const hasSuffix = tokens.accept(',') !== undefined;
    const isRaw = hasSuffix && tokens.accept('!') !== undefined;
    if (hasSuffix && !isRaw) {
      format = FORMATS.get(tokens.peek().text);
      if (!format) tokens.fail(`Expected a format: one of ${[...FORMATS.keys()].join(' ')}.`);
      tokens.next();
    }
    if (tokens.peek().kind !== 'end') tokens.fail('Expected an operator or the end.');
    const { sideEffect, hasCall } = this;
    return { text: tokens.text, root, format, sideEffect, hasCall, isRaw };
  }

  private expression(loosest: number): Node {
    const { tokens } = this;
    let left = this.unary();
    for (;;) {
      const level = PRECEDENCE.get(tokens.peek().text) ?? -1;
      if (level < loosest) return left;
      const { text: operator, start, end } = tokens.next();
      const operand = (from: number): Node => tokens.nested(() => this.expression(from));
      if (operator === '?') {
        const yes = operand(COMMA);
        tokens.expect(':');
        left = { kind: 'conditional', test: left, yes, no: operand(ASSIGNMENT), start, end };
      } else if (level === ASSIGNMENT) {
        this.sideEffect ??= { start, end };
        const compound = operator.slice(0, -1) || undefined;
        const source = operand(ASSIGNMENT);
        left = { kind: 'assignment', operator: compound, target: left, source, start, end };
      } else {
        left = { kind: 'binary', operator, left, right: operand(level + 1), start, end };
      }
    }
  }

  private unary(): Node {
    const { tokens } = this;
    const token = tokens.peek();
    const { start, end } = token;
    const operand = (): Node => tokens.nested(() => this.unary());
    if (tokens.accept('++', '--')) return this.increment(token, operand(), false);
    if (tokens.accept('+', '-', '!', '~', '*', '&')) {
      return { kind: 'unary', operator: token.text, operand: operand(), start, end };
    }
    if (tokens.accept('sizeof')) {
      const type = this.typeInParentheses((name) => this.isType(name));
      if (type) return { kind: 'sizeofType', type, start, end };
      return { kind: 'sizeof', operand: operand(), start, end };
    }
    const type = this.typeInParentheses((name) => this.isCastTo(name));
    if (!type) return this.postfix(this.primary());
    return {
      kind: 'cast',
      style: 'static',
      type,
      operand: operand(),
      start: type.start,
      end: type.end,
    };
  }

  /** `decide` settles `(a)` and `(a[1])`, which could be expressions too. */
  private typeInParentheses(decide: (name: Name) => boolean): TypeSyntax | undefined {
    const { tokens } = this;
    const before = tokens.position;
    const hasKeyword = isTypeKeyword(tokens.peek(1).text);
    const type = tokens.accept('(') && parseType(tokens);
    if (type && tokens.accept(')')) {
      const { base, modifiers } = type;
      if (hasKeyword || typeof base === 'string' || base.parts.at(-1)?.endsWith('>')) return type;
      if (modifiers.some((modifier) => typeof modifier !== 'number') || decide(base)) return type;
    }
    tokens.position = before;
    return undefined;
  }

  private isCastTo(name: Name): boolean {
    const { kind, text } = this.tokens.peek();
    if (kind !== 'operator') return kind !== 'end';
    if (['(', '!', '~', '::'].includes(text)) return true;
    if (text === '++' || text === '--') return this.tokens.peek(1).kind === 'word';
    return ['+', '-', '*', '&'].includes(text) && this.isType(name);
  }

  private postfix(node: Node): Node {
    const { tokens } = this;
    for (;;) {
      const token = tokens.peek();
      if (tokens.accept('[')) {
        const index = tokens.nested(() => this.expression(COMMA));
        tokens.expect(']');
        node = { kind: 'index', array: node, index, start: token.start, end: token.end };
      } else if (tokens.accept('.', '->')) {
        const name = parseName(tokens);
        node = {
          kind: 'member',
          object: node,
          name,
          arrow: token.text === '->',
          start: name.start,
          end: name.end,
        };
      } else if (tokens.accept('++', '--')) {
        node = this.increment(token, node, true);
      } else if (tokens.accept('(')) {
        node = {
          kind: 'call',
          callee: node,
          given: this.given(),
          start: node.start,
          end: node.end,
        };
      } else {
        return node;
      }
    }
  }

  /** A call's arguments, from after its opening parenthesis. */
  private given(): Node[] {
    const { tokens } = this;
    const given: Node[] = [];
    this.hasCall = true;
    if (tokens.accept(')')) return given;
    do given.push(tokens.nested(() => this.expression(ASSIGNMENT)));
    while (tokens.accept(','));
    tokens.expect(')');
    return given;
  }

  private increment({ text, start, end }: Token, target: Node, postfix: boolean): Node {
    this.sideEffect ??= { start, end };
    const source: Node = { kind: 'number', value: integerValue(INT, 1), start, end };
    return { kind: 'assignment', operator: text.charAt(0), target, source, postfix, start, end };
  }

  private primary(): Node {
    const { tokens } = this;
    const token = tokens.peek();
    const { kind, text, start, end } = token;
    const style = CASTS.get(text);
    if (style) return this.namedCast(style);
    if (text === '(') return this.inParentheses();
    if (startsName(token) && !isTypeKeyword(text)) {
      const name = parseName(tokens);
      if (kind !== 'quoted' || name.end > end) return { kind: 'name', name, start, end: name.end };
      return { kind: 'quoted', bytes: quotedBytes(token, tokens), name, start, end };
    }
    tokens.next();
    if (kind === 'number') return { kind, value: numberLiteral(token, tokens), start, end };
    if (kind === 'string') return { kind, bytes: quotedBytes(token, tokens), start, end };
    if (kind === 'register') return { kind, register: text.slice(1), start, end };
    return tokens.fail('Expected a value.', token);
  }

  private namedCast(style: CastStyle): Node {
    const { tokens } = this;
    tokens.next();
    tokens.expect('<');
    const type = parseType(tokens) ?? tokens.fail('Expected a type.');
    tokens.expect('>');
    const operand = this.inParentheses();
    return { kind: 'cast', style, type, operand, start: type.start, end: type.end };
  }

  private inParentheses(): Node {
    this.tokens.expect('(');
    const inner = this.tokens.nested(() => this.expression(COMMA));
    this.tokens.expect(')');
    return inner;
  }
}
