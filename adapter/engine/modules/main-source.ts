import { parse } from 'node:path';
import type { Build, Program } from '../../../symbols/model';
import { lineAt } from '../code/line-at';

/** A module's own source file: the one that it is named after, else the one with most of its code. */
export function mainSourceOf(
  program: Program,
  name: string,
  build: Build,
): { path: string; line: number } | undefined {
  const files = new Map<string, { path: string; line: number; size: number }>();
  for (const { kind, address, size } of program.symbols.all) {
    const row = kind === 'function' ? lineAt(program, address) : undefined;
    const path = row && build.sources.toLocal(row.file);
    if (!row || path === undefined) continue;
    const seen = files.get(path);
    files.set(path, {
      path,
      line: Math.min(row.line, seen?.line ?? row.line),
      size: size + (seen?.size ?? 0),
    });
  }
  const bySize = [...files.values()].sort((a, b) => b.size - a.size);
  const best =
    bySize.find(({ path }) => parse(path).name === name && !/\.h\w*$/.test(path)) ?? bySize[0];
  return best && { path: best.path, line: best.line };
}
