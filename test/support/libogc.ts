// Programs on kernels of our own, which keep their threads as libogc's do.
import { buildObject, buildProgram, type BuiltProgram, type CompileOptions } from './toolchain';

export const HOMEBREW = 'libogc/game.c';

export async function buildHomebrew(
  kernel: 'lwp' | 'tuxedo',
  kernelOptions: CompileOptions = {},
): Promise<BuiltProgram> {
  const flags = ['-fno-inline', '-fno-ipa-sra', '-fno-ipa-cp', ...(kernelOptions.flags ?? [])];
  const objects = await Promise.all([
    buildObject(`libogc/${kernel}.S`, { dwarf: false }),
    buildObject(`libogc/${kernel}.c`, { optimize: 2, ...kernelOptions, flags }),
    buildObject('libogc/vectors.c', { dwarf: false }),
    buildObject('libogc/libc.c'),
  ]);
  return buildProgram(HOMEBREW, { objects, linkFlags: ['-Wl,--wrap=main'] });
}
