// Picks what to show inline, from the text alone: the adapter decides what has a value.

export interface Mention {
  readonly expression: string;
  /** From 0. */
  readonly line: number;
}

const mostMentions = 40;
/** About half a screen, since the editor centres the stopped line. */
const linesInSight = 20;

const keywords = new Set(
  `auto bool break case char class const continue default delete do double else enum extern false
  float for goto if inline int long new nullptr register return short signed sizeof static struct
  switch this true typedef union unsigned void volatile while`.split(/\s+/),
);

const notCode = /\/\*[^]*?(?:\*\/|$)|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|#.*/g;
const memberChain = /(?<![\w.$]|->|::)[A-Za-z_]\w*(?:(?:\.|->|::)[A-Za-z_]\w*)*/g;

/** Each variable of the function that `text` ends in, at its first mention that is still in sight. */
export function mentionsIn(text: string): Mention[] {
  const code = text.replace(notCode, (match) => match.replace(/[^\n]/g, ' '));
  const start = functionStart(code);
  const firstLine = code.slice(0, start).split('\n').length - 1;
  const lines = code.slice(start).split('\n');
  const shownAt = new Map<string, number>();
  for (const [index, line] of lines.entries()) {
    for (const match of line.matchAll(memberChain)) {
      const expression = variableIn(match[0], line.slice(match.index + match[0].length));
      const inSight =
        expression && lines.length - (shownAt.get(expression) ?? -Infinity) <= linesInSight;
      if (!expression || inSight) continue;
      shownAt.delete(expression);
      shownAt.set(expression, index);
    }
  }
  return [...shownAt]
    .slice(-mostMentions)
    .map(([expression, index]) => ({ expression, line: firstLine + index }));
}

/** Leaves out keywords, constants, types and calls; of `a.f()` it keeps `a`. */
function variableIn(chain: string, after: string): string | undefined {
  if (/^\s*\(/.test(after)) {
    const object = /^(.*)(?:\.|->)\w+$/.exec(chain)?.[1];
    return object === 'this' ? undefined : object;
  }
  const isType = /^\s+[*&]*[A-Za-z_]|^[*&]+[\s)]/.test(after);
  const isConstant = /^[A-Z\d_]{2,}$|::[A-Z]\w*$/.test(chain);
  return isType || isConstant || keywords.has(chain) ? undefined : chain;
}

/** Where the parameters of the innermost function start; failing that, the last line. */
function functionStart(code: string): number {
  const lastLine = code.lastIndexOf('\n') + 1;
  // A stop on a closing brace is still inside its function.
  const end = lastLine + code.slice(lastLine).replace(/}[^{]*$/, '').length;
  let depth = 0;
  for (let at = end - 1; at >= 0; at--) {
    if (code[at] === '}') depth++;
    if (code[at] !== '{' || depth-- > 0) continue;
    depth = 0;
    const before = code.slice(Math.max(0, at - 1000), at);
    const header = /[^;{}]*$/.exec(before)?.[0] ?? '';
    const isEndOfFor = header.split('(').length !== header.split(')').length;
    const isBlock = isEndOfFor || /\b(if|for|while|switch|catch)\s*\(/.test(header);
    if (header.includes('(') && !isBlock) return at - header.length + header.indexOf('(');
  }
  return lastLine;
}
