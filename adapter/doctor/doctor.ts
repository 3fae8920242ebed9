import type { BuildOptions } from '../../symbols/build/options';
import { findBuilds } from '../config/find-builds';
import { checkBuild } from './check-build';
import { checkDolphin } from './check-dolphin';
import type { Check, Finding } from './finding';

type Options = Omit<BuildOptions, 'program' | 'warn'> & { readonly program?: string };

/** Checks a build, or without `program` each one under `cwd`, and then Dolphin. */
export async function examine(
  options: Options,
  { dolphin, game }: { dolphin?: string; game?: string },
): Promise<Finding[]> {
  const inArea = (area: Finding['area'], checks: Check[]): Finding[] =>
    checks.map((check) => ({ area, ...check }));
  return [
    ...inArea('build', await checkBuilds(options, game)),
    ...inArea('dolphin', checkDolphin(dolphin)),
  ];
}

async function checkBuilds({ program, ...options }: Options, game?: string): Promise<Check[]> {
  if (program) return checkBuild({ ...options, program }, game);
  const checks: Check[] = [];
  for (const found of await findBuilds(options.cwd)) {
    const symbols = options.symbols ?? (found.symbols ? [found.symbols] : undefined);
    checks.push(
      ...(await checkBuild(
        {
          ...options,
          program: found.program,
          symbols,
          modules: options.modules ?? found.modules,
        },
        game,
      )),
    );
  }
  if (checks.length > 0) return checks;
  const message = `No GameCube or Wii program was found under ${options.cwd}.`;
  return [{ status: 'problem', message, fix: 'Build it, or name its ELF or DOL.' }];
}
