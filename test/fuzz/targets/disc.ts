import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { once } from '../../../symbols/collections';
import { dolToBoot } from '../../../symbols/dol/disc';
import { writeDisc } from '../../adapter/launch/media';
import { temporaryFolder } from '../../support/processes';
import { buildProgram } from '../../support/toolchain';
import type { FuzzTarget } from '../target';

const path = once(() => join(temporaryFolder(), 'fuzz.iso'));

export default {
  async seeds() {
    await writeDisc((await buildProgram('basic.c')).elf, 'GANE01', path());
    // The DOL follows the header at once, so that most changes land on something that is read.
    const disc = readFileSync(path());
    disc.writeUInt32BE(0x440, 0x420);
    return [Buffer.concat([disc.subarray(0, 0x440), disc.subarray(0x4000)])];
  },
  run(input) {
    writeFileSync(path(), input);
    dolToBoot(path());
  },
} satisfies FuzzTarget;
