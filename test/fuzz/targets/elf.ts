import { readFileSync } from 'node:fs';
import { linkerSymbolsOf, parseElf, sectionsOf } from '../../../symbols/elf';
import { buildObject, buildProgram } from '../../support/toolchain';
import type { FuzzTarget } from '../target';

export default {
  async seeds() {
    const paths = await Promise.all([
      buildObject('basic.c'),
      buildObject('basic.c', { flags: ['-gz'] }),
      buildProgram('basic.c', { dwarf: false }).then(({ elf }) => elf),
    ]);
    return paths.map((path) => readFileSync(path));
  },
  run(input) {
    const elf = parseElf(input, 'fuzzed.elf');
    for (const { address, size } of [...sectionsOf(elf), ...linkerSymbolsOf(elf)])
      elf.bytesAt(address, size);
    for (const section of elf.sections) {
      elf.relocations(section);
      elf.relocated(section);
      elf.relocated(section, ({ value }, addend) => value + addend);
    }
  },
  shortRuns: 1000,
} satisfies FuzzTarget;
