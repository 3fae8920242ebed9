import { UserError } from '../errors';
import type { Halt } from '../machine';
import { lineSites } from './line-sites';

/** Where a line begins in the function that is running; any other would get the wrong frame. */
export function jumpTargets(
  { images, build, registers }: Halt,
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
