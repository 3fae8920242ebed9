import { buildObject, buildProgram, type BuiltProgram } from '../../../support/toolchain';

/** CodeWarrior's frames, then GCC's at -O0, -O2 and -Os, all called from `run_all`. */
export async function buildShapes(): Promise<BuiltProgram> {
  const objects = await Promise.all([
    buildObject('stack/codewarrior-shapes.S', { dwarf: false }),
    ...([0, 2, 's'] as const).map((optimize) =>
      buildObject('stack/shapes.c', {
        optimize,
        flags: [`-DENTRY=shapes_O${optimize}`, '-freorder-blocks-and-partition'],
      }),
    ),
  ]);
  return buildProgram('stack/run-all.c', { objects });
}
