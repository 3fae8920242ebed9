// A damaged object, placed in the program that its sound original was linked into.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { once } from '../../../symbols/collections';
import { linkerSymbolsOf, parseElf, sectionsOf } from '../../../symbols/elf';
import { ObjectLibrary } from '../../../symbols/objects';
import { createSymbolTable } from '../../../symbols/symbol-table';
import { temporaryFolder } from '../../support/processes';
import { explore } from '../explore';
import type { FuzzTarget } from '../target';
import { objectSeeds } from './dwarf1';

const originals = once(() => objectSeeds().slice(0, 2));
const path = once(() => join(temporaryFolder(), 'fuzzed.o'));

export default {
  seeds: originals,
  async run(input) {
    writeFileSync(path(), input);
    for (const original of originals()) {
      const elf = parseElf(original, 'game.elf');
      const symbols = createSymbolTable(linkerSymbolsOf(elf), sectionsOf(elf));
      const library = new ObjectLibrary(() => undefined, [path()]);
      await explore(library.debugInfoFor({ symbols, bytesAt: elf.bytesAt.bind(elf) }, [path()]));
    }
  },
  shortRuns: 100,
} satisfies FuzzTarget<Uint8Array>;
