import { readFileSync } from 'node:fs';
import { definedNames, lineTableHeaders, stringTable } from '../../../symbols/build/elf-glance';
import { parseElf } from '../../../symbols/elf';
import { buildObject } from '../../support/toolchain';
import type { FuzzTarget } from '../target';

export default {
  async seeds() {
    const objects = ([2, 5] as const).map((dwarf) => buildObject('basic.c', { dwarf }));
    return (await Promise.all(objects)).map((path) => readFileSync(path));
  },
  run(input) {
    const elf = parseElf(input, 'fuzz.plf');
    for (const glance of [lineTableHeaders, stringTable, definedNames]) glance(elf);
  },
} satisfies FuzzTarget;
