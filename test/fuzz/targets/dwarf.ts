import { readFileSync } from 'node:fs';
import { readCallFrames, readDwarf } from '../../../symbols/dwarf';
import { parseElf } from '../../../symbols/elf';
import { buildSpecimen } from '../../symbols/dwarf/specimen';
import { explore } from '../explore';
import type { FuzzTarget } from '../target';

export default {
  async seeds() {
    const programs = await Promise.all([
      buildSpecimen({ dwarf: 2, optimize: 2 }),
      buildSpecimen({ dwarf: 5, optimize: 2 }),
      buildSpecimen({ dwarf: 5, flags: ['-g3'] }),
      buildSpecimen({ dwarf: 4, flags: ['-fdebug-types-section'] }),
      buildSpecimen({ dwarf: 5, optimize: 2, flags: ['-flto'] }),
    ]);
    return programs.map((path) => readFileSync(path));
  },
  async run(input) {
    const elf = parseElf(input, 'fuzzed.elf');
    const debug = readDwarf(elf, () => undefined);
    const rulesAt = readCallFrames(elf, () => undefined);
    // Once a file is open, even a clear error is a fault: queries promise not to throw.
    try {
      await explore(debug);
      for (const { functions } of debug.units()) {
        for (const { end } of functions.flatMap(({ ranges }) => ranges)) rulesAt(end - 4);
      }
    } catch (error) {
      throw new Error(`A query threw ${(error as Error).stack}`, { cause: error });
    }
  },
  shortRuns: 60,
} satisfies FuzzTarget;
