import { buildProgram, type ProgramOptions } from '../../support/toolchain';

/** The path of a small C++ program with one of everything, and a function that the linker drops. */
export async function buildSpecimen({
  flags = [],
  ...options
}: ProgramOptions = {}): Promise<string> {
  const { elf } = await buildProgram(['dwarf/first.cpp', 'dwarf/second.cpp'], {
    flags: ['-ffunction-sections', ...flags],
    linkFlags: ['-Wl,--gc-sections'],
    ...options,
  });
  return elf;
}
