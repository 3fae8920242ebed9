import type { Name } from './syntax';
import type { Token, Tokens } from './tokens';

const IN_TEMPLATE_ARGUMENTS = new Set(['::', ',', '*', '&', '-', '[', ']', '<', '>', '>>']);

export function startsName({ kind, text }: Token): boolean {
  return kind === 'word' || kind === 'quoted' || text === '::';
}

/**
 * `a<b>` is a template only before `::` or where a type is wanted; anywhere else it compares.
 */
export function parseName(tokens: Tokens, { isType = false } = {}): Name {
  const first = tokens.peek();
  const rooted = tokens.accept('::') !== undefined;
  const parts: string[] = [];
  do {
    const { kind, text } = tokens.peek();
    if (kind !== 'word' && kind !== 'quoted') tokens.fail('Expected a name.');
    tokens.next();
    const word = kind === 'word' ? text : text.slice(1, -1).replace(/\\(.)/g, '$1');
    parts.push(word + templateArguments(tokens, isType));
  } while (tokens.accept('::'));
  let rank: number | undefined;
  if (!isType && tokens.accept('#')) {
    if (!/^[1-9]\d*$/.test(tokens.peek().text)) tokens.fail('Expected a number from 1, as in i#2.');
    rank = Number(tokens.next().text);
  }
  return { parts, rooted, rank, ...tokens.spanFrom(first) };
}

/** Takes `<…>` if it is there, and spells it as GCC does. */
function templateArguments(tokens: Tokens, isType: boolean): string {
  if (tokens.peek().text !== '<') return '';
  let spelled = '';
  let depth = 0;
  for (let ahead = 0; ; ahead++) {
    const { kind, text } = tokens.peek(ahead);
    const isWord = kind === 'word' || kind === 'number';
    if (!isWord && !IN_TEMPLATE_ARGUMENTS.has(text)) return '';
    spelled += (isWord && /[\w,]$/.test(spelled) ? ' ' : '') + text;
    depth += text === '<' ? 1 : text.startsWith('>') ? -text.length : 0;
    if (depth > 0) continue;
    if (depth < 0 || !(isType || tokens.peek(ahead + 1).text === '::')) return '';
    tokens.position += ahead + 1;
    return spelled.replace(/>(?=>)/g, '> ');
  }
}
