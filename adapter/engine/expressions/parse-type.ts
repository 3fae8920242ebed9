import { parseName, startsName } from './parse-name';
import type { Name, ParameterList, TypeSyntax } from './syntax';
import type { Tokens } from './tokens';

const KEYWORDS = 'void bool char short int long signed unsigned float double'.split(' ');
const QUALIFIERS = ['const', 'volatile'];
const TAGS = ['struct', 'class', 'union', 'enum'];

export function isTypeKeyword(word: string): boolean {
  return KEYWORDS.includes(word) || QUALIFIERS.includes(word) || TAGS.includes(word);
}

/** A type as in a cast. Undefined where the tokens are none; the caller then moves back. */
export function parseType(tokens: Tokens): TypeSyntax | undefined {
  const first = tokens.peek();
  const keywords: string[] = [];
  let name: Name | undefined;
  for (;;) {
    if (tokens.accept(...QUALIFIERS)) continue;
    if (name) break;
    if (KEYWORDS.includes(tokens.peek().text)) keywords.push(tokens.next().text);
    else if (keywords.length > 0) break;
    else if (tokens.accept(...TAGS) ?? startsName(tokens.peek())) {
      name = parseName(tokens, { isType: true });
    } else return undefined;
  }
  const base = name ?? shortestSpelling(keywords);
  const modifiers = parseDeclarator(tokens);
  return modifiers && { base, modifiers, ...tokens.spanFrom(first) };
}

function shortestSpelling(keywords: string[]): string {
  const sign = keywords.filter((word) => word.endsWith('signed'));
  const rest = keywords.filter((word) => !word.endsWith('signed'));
  const isSized = rest.includes('short') || rest.includes('long');
  const core = rest.filter((word) => !isSized || word !== 'int').join(' ') || 'int';
  const needsSign = sign.join() !== 'signed' || core === 'char';
  return [...(needsSign ? sign : []), core].join(' ');
}

/** `*`, `[3]`, `(*)[3]`, `(*)(int)`: what is nearest the absent name applies last. */
function parseDeclarator(tokens: Tokens): TypeSyntax['modifiers'] | undefined {
  const pointers: ('*' | '&')[] = [];
  for (let token; (token = tokens.accept('*', '&', ...QUALIFIERS));) {
    if (token.text === '*' || token.text === '&') pointers.push(token.text);
  }
  let inner: TypeSyntax['modifiers'] | undefined = [];
  if (tokens.peek().text === '(' && ['*', '&'].includes(tokens.peek(1).text)) {
    tokens.next();
    inner = tokens.nested(() => parseDeclarator(tokens));
    if (!inner || !tokens.accept(')')) return undefined;
    if (tokens.accept('(')) {
      const list = tokens.nested(() => parseParameters(tokens));
      return list && [...pointers, list, ...inner];
    }
  }
  const lengths: number[] = [];
  while (tokens.accept('[')) {
    const length = Number(tokens.next().text);
    if (!Number.isSafeInteger(length) || !tokens.accept(']')) return undefined;
    lengths.unshift(length);
  }
  return [...pointers, ...lengths, ...inner];
}

/** As in C, an empty list takes any arguments. */
function parseParameters(tokens: Tokens): ParameterList | undefined {
  const parameters: TypeSyntax[] = [];
  if (tokens.accept(')')) return { parameters, variadic: true };
  do {
    if (tokens.accept('...')) return tokens.accept(')') && { parameters, variadic: true };
    const type = parseType(tokens);
    if (!type) return undefined;
    if (type.base !== 'void' || type.modifiers.length > 0) parameters.push(type);
    // The parameter's name.
    if (tokens.peek().kind === 'word') tokens.next();
  } while (tokens.accept(','));
  return tokens.accept(')') && { parameters, variadic: false };
}
