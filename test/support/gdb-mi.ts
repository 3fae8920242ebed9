// The output syntax of gdb's machine interface.

export type MiValue = string | MiValue[] | MiTuple;
export interface MiTuple {
  [name: string]: MiValue | undefined;
}

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', e: '\x1b' };
const TOKEN = /"(?:[^"\\]|\\.)*"|[\w-]+=|[[\]{}]/g;

export function parseMiString(quoted: string): string {
  const bytes = quoted
    .slice(1, -1)
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return Buffer.from(bytes, 'latin1').toString();
}

/** Parses `name=value,…`. In a list the names are dropped. */
export function parseMiResults(text: string): MiTuple {
  const tokens = (text.match(TOKEN) ?? []).values();
  const entriesUntil = (end?: string): [string, MiValue][] => {
    const entries: [string, MiValue][] = [];
    let name = '';
    for (let token = tokens.next().value; token !== end; token = tokens.next().value) {
      if (token === undefined) throw new Error(`Unbalanced gdb output: ${text}`);
      if (token === '{') entries.push([name, Object.fromEntries(entriesUntil('}'))]);
      else if (token === '[') entries.push([name, entriesUntil(']').map(([, value]) => value)]);
      else if (token.startsWith('"')) entries.push([name, parseMiString(token)]);
      else name = token.slice(0, -1);
    }
    return entries;
  };
  return Object.fromEntries(entriesUntil());
}
