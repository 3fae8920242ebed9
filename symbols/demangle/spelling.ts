// prettier-ignore
const SDK_TYPES = new Map(Object.entries({
  u8: 'unsigned char', s8: 'signed char', u16: 'unsigned short', s16: 'short',
  u32: 'unsigned long', s32: 'long', u64: 'unsigned long long', s64: 'long long',
  f32: 'float', f64: 'double', BOOL: 'int',
}));

const INTEGER_WORDS = /\b(?:(?:(?:un)?signed|short|long|int|char)\b\s*)+/g;
const CHARACTER = /'(?:\\([0-7]{1,11})|\\?(.))'/g;
/** With the cast or the suffix that gives its type. */
const NUMBER = /(?:\([\w: ]+\))?(-?\b\d+)[ul]*\b/gi;

/**
 * Whether two names or lists of types mean the same. People, demanglers and GCC's debug info each
 * have their own way: `Box<u16, 3>`, `Box<unsigned short, 3u>`, `Box<short unsigned int, 3>`.
 */
export function sameSpelling(a: string, b: string): boolean {
  return a === b || normalise(a) === normalise(b);
}

function normalise(text: string): string {
  if (text === 'void') return '';
  if (/^[\w:]+$/.test(text) && !/^\d|^signed$/.test(text) && !SDK_TYPES.has(text)) return text;
  const evened = text
    .replace(CHARACTER, (_, octal?: string, plain = '') =>
      String(octal ? parseInt(octal, 8) | 0 : (plain as string).charCodeAt(0)),
    )
    .replace(NUMBER, '$1')
    .replace(/\w+/g, (word) => SDK_TYPES.get(word) ?? word)
    .replace(INTEGER_WORDS, (words) => `${integerName(words)} `);
  return withConstLast(evened);
}

function integerName(spelled: string): string {
  const words = spelled.trim().split(/\s+/);
  const isImplied = (word: string): boolean =>
    word === 'int' || (word === 'signed' && !words.includes('char'));
  const needed = words.filter((word) => !isImplied(word));
  return needed.sort().join(' ') || 'int';
}

/** Drops the spaces too. */
function withConstLast(text: string): string {
  let depth = 0;
  let result = '';
  const pending = new Set<number>();
  for (const token of text.match(/[\w:]+|\S/g) ?? []) {
    if (/^[*&,>)[(]/.test(token) && pending.delete(depth)) result += 'const';
    if (token === '<' || token === '(') depth++;
    if (token === '>' || token === ')') depth--;
    if (token === 'const') pending.add(depth);
    else result += token;
  }
  return pending.size > 0 ? `${result}const` : result;
}
