import { buildObject, buildProgram, type CompileOptions, runTool } from './toolchain';

export const STANDARD = 'containers/standard.cpp';

/** Linked with the real library's trees, lists and hash tables. */
export async function buildContainers(options: CompileOptions = {}, elements = 3) {
  const library = (await runTool('g++', ['-print-file-name=libstdc++.a'])).trim();
  return buildProgram(STANDARD, {
    dwarf: 5,
    ...options,
    flags: ['-std=c++20', `-DMILLION=${elements}`, ...(options.flags ?? [])],
    objects: [await buildObject('containers/support.cpp', { dwarf: false }), library],
  });
}
