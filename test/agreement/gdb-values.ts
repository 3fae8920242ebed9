// Reads a value as gdb prints it.

/** A leaf is gdb's text. Elements are named `[0]`, and bases by their class. */
export type GdbValue = string | Map<string, GdbValue>;

const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

/** Splits at the commas that are outside quotes and brackets. */
function splitItems(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|./g)) {
    if ('{<('.includes(token)) depth++;
    if ('}>)'.includes(token)) depth--;
    if (token === ',' && depth === 0) items.push('');
    else items[items.length - 1] += token;
  }
  return items.map((item) => item.trim());
}

function characterCodes(quoted: string): number[] {
  return [...quoted.slice(1, -1).matchAll(/\\([0-7]{3})|\\(.)|(.)/g)].map(
    ([, octal, escaped, plain = '']) =>
      octal ? parseInt(octal, 8) : (ESCAPES[escaped ?? ''] ?? (escaped ?? plain).charCodeAt(0)),
  );
}

export function parseGdbValue(printed: string): GdbValue {
  const text = printed.replace(/^\(.*\) (?=@?0x)/, '').replace(/^@0x[\da-f]+: /, '');
  if (/^".*"$/.test(text)) {
    return new Map(characterCodes(text).map((code, i) => [`[${i}]`, `${code}`]));
  }
  if (!/^\{.*\}$/.test(text)) return text;
  const items = splitItems(text.slice(1, -1)).filter((item) => item !== '<No data fields>');
  return new Map(
    items.map((item, i) => {
      const [, base, name = base, value = item] = /^(?:<(.+?)>|([\w.]+)) = (.*)/.exec(item) ?? [];
      return [name ?? `[${i}]`, parseGdbValue(value)];
    }),
  );
}

/** A leaf from either debugger, without decoration: `97 'a'` is `97`, `0x0000001c <f>` is `28`. */
export function plainLeaf(text: string, isFloat: boolean): string {
  if (text.includes('has been optimized out')) return '<optimized out>';
  if (/^<(error|unreadable)/.test(text)) return '<unreadable>';
  if (text.startsWith('<')) return /^<[^>]*>/.exec(text)?.[0] ?? text;
  const [first = ''] = text.replace(/^(@|(\w+::)+)|^\(unknown: (\w+)\)$/, '$3').split(' ');
  if (/^-?nan/i.test(first)) return 'nan';
  if (/^(0x[\da-f]+|-?\d+)$/.test(first) && !isFloat) return `${BigInt(first)}`;
  if (Number.isNaN(Number(first))) return first.replace(/^(-?inf)inity$/i, '$1').toLowerCase();
  return `${isFloat ? Math.fround(Number(first)) : Number(first)}`;
}

/** Whether two pointers lead to the same text: as far as ours is shown, and both are ASCII. */
export function haveSameText(gdb: string, ours: string): boolean {
  const [theirs, own] = [gdb, ours].map((text) => /^0x\w+ (?:<.*?> )?(".*")(…?)/.exec(text));
  if (!theirs || !own) return !theirs || /^0x0+\b/.test(ours);
  const unescaped = own[1].replace(/\\(?:x(..)|(.))/g, (whole, hex, other) =>
    hex
      ? `\\${parseInt(hex, 16).toString(8).padStart(3, '0')}`
      : other === 'u' || other === 'U'
        ? '\\200'
        : whole,
  );
  const [expected, shown] = [theirs[1], unescaped].map(characterCodes);
  const end = expected.findIndex((code) => code >= 0x80);
  const length = Math.min(end < 0 ? Infinity : end, own[2] ? shown.length : Infinity);
  return expected.slice(0, length).join() === shown.slice(0, length).join();
}
