import type { Build } from '../../../symbols/model';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import type { ImageSet } from '../game/image-set';
import { lineSites, statementsOf } from './line-sites';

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
    (module, index) => index === 0 || images.modules.some((image) => image.isOf(module)),
  );
  const rows = [build.main, ...chosen.flatMap(({ program }) => program ?? [])]
    .flatMap((program) => statementsOf(program, build.sources.filesFor(path, program)))
    .filter(({ line }) => line >= lines.first && line <= lines.last);
  return [...new Set(rows.map(({ line }) => line))].sort((a, b) => a - b);
}

/** Where a line begins in the function that is running; any other would get the wrong frame. */
export function jumpTargets(
  { images, build, registers }: MachineState,
  path: string,
  line: number,
): { address: number; line: number }[] {
  const here = images.locate(registers.pc);
  const owner = images.functionAt(registers.pc);
  const found =
    here && owner && lineSites(here.program, build.sources.filesFor(path, here.program), { line });
  const targets = (found?.sites ?? []).flatMap(({ link, position }) => {
    const address =
      here?.program.debug.functionAt(link) === owner ? here?.image.toRuntime(link) : undefined;
    return address === undefined || found?.leftFunction
      ? []
      : [{ address, line: position?.line ?? line }];
  });
  if (targets.length > 0) return targets;
  throw new UserError(
    `Line ${line} has no code in ${owner?.name ?? 'this function'}. A jump must stay in the function that is running.`,
  );
}
