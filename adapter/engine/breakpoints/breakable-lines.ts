import type { Build } from '../../../symbols/model';
import type { ImageSet } from '../image-set';
import { statementsOf } from './line-sites';

/** Which of some lines of a file have code, in order. */
export function breakableLines(
  build: Build,
  images: ImageSet,
  path: string,
  lines: { first: number; last: number },
): number[] {
  const modules = build.modulesWithSource(path);
  // Of a header that many modules share, the loaded ones and one other tell enough.
  const chosen = modules.filter(
    ({ id }, index) => index === 0 || images.modules.some((image) => image.id === id),
  );
  const rows = [build.main, ...chosen.flatMap(({ program }) => program ?? [])]
    .flatMap((program) => statementsOf(program, build.sources.filesFor(path, program)))
    .filter(({ line }) => line >= lines.first && line <= lines.last);
  return [...new Set(rows.map(({ line }) => line))].sort((a, b) => a - b);
}
