import { pointBinary } from '../../../symbols/build/point-modules';
import { parseRso } from '../../../symbols/rso/rso';
import { makeRso } from '../../support/rso';
import { buildObject } from '../../support/toolchain';
import type { FuzzTarget } from '../target';

export default {
  seeds: async () => [makeRso(await buildObject('mods/rso.c', { dwarf: false }), 'menu.plf')],
  run(input) {
    const { exports, sections } = parseRso(Buffer.from(input), 'fuzz.rso');
    pointBinary('fuzz.rso', exports, sections);
  },
} satisfies FuzzTarget;
