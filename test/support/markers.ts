// Tests name a source line by a comment on it, such as `// @after-call`, never by number.
import { existsSync, readFileSync } from 'node:fs';
import { programPath } from './paths';

const linesOf = (file: string): string[] => readFileSync(programPath(file), 'latin1').split('\n');

const markersIn = (line: string): string[] =>
  [...line.matchAll(/(?<=(?:\/\/|\/\*).*\s)@([\w-]+)/g)].map(([, name]) => name ?? '');

export function lineOf(file: string, marker: string): number {
  const found = linesOf(file).flatMap((line, i) => (markersIn(line).includes(marker) ? i + 1 : []));
  const [line] = found;
  if (line === undefined || found.length > 1) {
    throw new Error(`${file} has ${found.length} lines marked @${marker}`);
  }
  return line;
}

export function markerAt(file: string, line: number): string | undefined {
  if (!existsSync(programPath(file))) return undefined;
  return markersIn(linesOf(file)[line - 1] ?? '')[0];
}
