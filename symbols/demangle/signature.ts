/** A C++ name as a demangler prints it or a user types it. */
export interface Signature {
  /** Outermost first, template arguments included. */
  readonly components: readonly string[];
  /** Between the parentheses; absent where there are none. */
  readonly parameters?: string;
  readonly isConst: boolean;
}

export const ANONYMOUS_NAMESPACE = '(anonymous namespace)';

const OPERATOR =
  /operator\b\s*(?:\(\s*\)|\[\s*\]|->\*?|<=>|<<=?|>>=?|[-+*/%^&|~!=<>,]=?[-+&|]?|[^(]*)\s*/y;
/** What demanglers put before a name, which is no return type. */
const DESCRIPTION = /^[a-zA-Z -]+ (?:to|for) /;

/** Takes `void ns::Class<int>::method(char) const` apart, dropping the return type. */
export function splitSignature(text: string): Signature {
  let components: string[] = [];
  let start = 0;
  let at = DESCRIPTION.exec(text)?.[0].length ?? 0;
  while (at < text.length) {
    const character = text.charAt(at);
    OPERATOR.lastIndex = at;
    if (at === start && OPERATOR.test(text)) {
      at = OPERATOR.lastIndex;
    } else if (text.startsWith(ANONYMOUS_NAMESPACE, at)) {
      at += ANONYMOUS_NAMESPACE.length;
    } else if (text.startsWith('::', at)) {
      components.push(text.slice(start, at).trim());
      start = at += 2;
    } else if (character === '(') {
      const end = closing(text, at);
      const rest = text.slice(end, end + 32);
      if (!/^(?: const)?::/.test(rest)) {
        components.push(text.slice(start, at).trim());
        const parameters = text.slice(at + 1, text[end - 1] === ')' ? end - 1 : end);
        return { components, parameters, isConst: /^\s*const\b/.test(rest) };
      }
      // The function around a static variable or a local class.
      components.push(text.slice(start, at));
      start = at = end + rest.indexOf('::') + 2;
    } else if (character === '<' || character === '{' || character === '[') {
      at = closing(text, at);
    } else if (' *&'.includes(character) && /[\w~]/.test(text.charAt(at + 1))) {
      if (at > start) components = [];
      start = ++at;
    } else {
      at++;
    }
  }
  components.push(text.slice(start).trim());
  return { components, isConst: false };
}

/** `Class<int>` without its arguments. Operators stay whole. */
export function withoutTemplateArguments(component: string): string {
  OPERATOR.lastIndex = 0;
  const open = component.indexOf('<', OPERATOR.test(component) ? OPERATOR.lastIndex : 0);
  return open < 0 ? component : component.slice(0, open).trimEnd();
}

/** `TVec3` for `JGeometry::TVec3<float>`. */
export function bareName(qualified: string): string {
  return withoutTemplateArguments(splitSignature(qualified).components.at(-1) ?? '');
}

/** The position just past the bracket that closes the one at `open`. */
function closing(text: string, open: number): number {
  let depth = 0;
  for (let at = open; at < text.length; at++) {
    const character = text.charAt(at);
    if ('(<[{'.includes(character)) depth++;
    else if (')>]}'.includes(character) && --depth === 0) return at + 1;
  }
  return text.length;
}
