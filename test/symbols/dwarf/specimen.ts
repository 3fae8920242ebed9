import assert from 'node:assert/strict';
import { readDwarf } from '../../../symbols/dwarf';
import { openElf } from '../../../symbols/elf';
import type { DebugInfo, Scope } from '../../../symbols/model';
import { buildProgram, type ProgramOptions } from '../../support/toolchain';

/** The path of a small C++ program with one of everything, and a function that the linker drops. */
export async function buildSpecimen({
  flags = [],
  ...options
}: ProgramOptions = {}): Promise<string> {
  const { elf } = await buildProgram(['dwarf/first.cpp', 'dwarf/second.cpp'], {
    flags: ['-ffunction-sections', ...flags],
    linkFlags: ['-Wl,--gc-sections', ...flags],
    ...options,
  });
  return elf;
}

const BUILDS: Record<string, ProgramOptions> = {
  'DWARF 2 at -O2': { dwarf: 2, optimize: 2 },
  'DWARF 3 at -O0': { dwarf: 3, flags: ['-gstrict-dwarf'] },
  'DWARF 4 with type units': { dwarf: 4, flags: ['-fdebug-types-section'] },
  'DWARF 5 at -O2': { dwarf: 5, optimize: 2 },
};

export interface Specimen {
  path: string;
  debug: DebugInfo;
  isOptimized: boolean;
}

/** A suite for each way of building the specimen. Its fields are set once the tests run. */
export function forEachBuild(title: string, tests: (specimen: Specimen) => void): void {
  for (const [name, options] of Object.entries(BUILDS)) {
    describe(`${title}, ${name}`, () => {
      const specimen = { isOptimized: options.optimize === 2 } as Specimen;
      before(async () => {
        specimen.path = await buildSpecimen(options);
        specimen.debug = openDwarf(specimen.path);
      });
      tests(specimen);
    });
  }
}

/** Any warning fails the test. */
export const openDwarf = (path: string): DebugInfo => readDwarf(openElf(path), assert.fail);

export const allScopes = (scope: Scope): Scope[] => [scope, ...scope.children.flatMap(allScopes)];

export function allInstructions(debug: DebugInfo): number[] {
  const ranges = [...debug.units()].flatMap(({ functions }) => functions.flatMap((f) => f.ranges));
  return ranges.flatMap(({ start, end }) =>
    Array.from({ length: (end - start) / 4 }, (_, i) => start + 4 * i),
  );
}
