import { readFileSync } from 'node:fs';
import { convertProgram } from '../../../symbols/convert/convert-program';
import { readDwarf1 } from '../../../symbols/dwarf1';
import { parseElf } from '../../../symbols/elf';
import { captureObject } from '../../support/captures';
import { buildHostIo, HOST_IO_OBJECT } from '../../support/host-io';
import { specimenObject } from '../../support/object-specimen';
import { hasSamples } from '../../support/samples';
import type { FuzzTarget } from '../target';

export default {
  async seeds() {
    if (!hasSamples) return [specimenObject().finish()];
    const { elf } = await buildHostIo({ linkedDebugInfo: true });
    const capture = captureObject('twilight_princess_jaiaudible_wii_1_0');
    return [specimenObject().finish(), readFileSync(HOST_IO_OBJECT), readFileSync(elf), capture];
  },
  run(input) {
    const elf = parseElf(input, 'fuzzed.elf');
    convertProgram(
      elf,
      readDwarf1(elf, () => undefined),
    );
  },
  shortRuns: 100,
} satisfies FuzzTarget;
