import type { Build } from '../../../symbols/model';
import type { ImageSet } from '../image-set';
import { statementsOf } from './line-sites';

/** Where statements begin on some lines of a file, in order. */
export function breakablePlaces(
  build: Build,
  images: ImageSet,
  path: string,
  lines: { first: number; last: number },
): { line: number; column?: number }[] {
  const modules = build.modulesWithSource(path);
  // Of a header that many modules share, the loaded ones and one other tell enough.
  const chosen = modules.filter(
    ({ id }, index) => index === 0 || images.modules.some((image) => image.id === id),
  );
  const rows = [build.main, ...chosen.flatMap(({ program }) => program ?? [])]
    .flatMap((program) => statementsOf(program, build.sources.filesFor(path, program)))
    .filter(({ line }) => line >= lines.first && line <= lines.last);
  const places = new Map(rows.map(({ line, column }) => [`${line}:${column}`, { line, column }]));
  return [...places.values()].sort((a, b) => a.line - b.line || (a.column ?? 0) - (b.column ?? 0));
}
