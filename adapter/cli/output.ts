import { join, sep } from 'node:path';

/** What a command's exit status means. */
export const EXIT = { ok: 0, failed: 1, usage: 2 } as const;

/** Spells out control characters, so that text from a file or a game cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t]|[\u202a-\u202e\u2066-\u2069]/gu, (control) => {
    const code = control.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  });
}

/** Relative, for a file under the current folder. */
export function shortPath(path: string): string {
  const here = join(process.cwd(), sep);
  return path.startsWith(here) ? path.slice(here.length) : path;
}

export function printLine(line = ''): void {
  process.stdout.write(`${printable(line)}\n`);
}

export function printJson(value: unknown): void {
  // JSON.stringify leaves DEL and the C1 controls as they are.
  const escape = (control: string): string => `\\u00${control.charCodeAt(0).toString(16)}`;
  process.stdout.write(`${JSON.stringify(value, null, 2).replace(/[\x7f-\x9f]/g, escape)}\n`);
}

/** Prints rows in aligned columns. */
export function printTable(rows: readonly (readonly string[])[]): void {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) {
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  }
  for (const row of cells) {
    const padded = row.map((cell, column) => cell.padEnd(widths[column] ?? 0));
    printLine(padded.join('  ').trimEnd());
  }
}

/** Prints on standard error, which leaves standard output to the data. */
export function printNotice(message: string): void {
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
}

export function printWarning(message: string): void {
  printNotice(`warning: ${message}`);
}

/** Says what went wrong, and has the command exit with a failure once it is done. */
export function fail(message: string): void {
  printNotice(`error: ${message}`);
  process.exitCode = EXIT.failed;
}
