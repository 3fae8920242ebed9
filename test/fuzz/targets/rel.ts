import { moduleSections } from '../../../symbols/build/module-sections';
import { parseRel } from '../../../symbols/rel/rel';
import { makeRel, toYaz0 } from '../../symbols/build/fixtures';
import type { FuzzTarget } from '../target';

const SECTIONS: Parameters<typeof makeRel>[1] = { 1: ['code', 16], 5: ['data', 8], 6: ['bss', 32] };

export default {
  seeds: () => [1, 2, 3].map((v) => makeRel(7, SECTIONS, v)).flatMap((rel) => [rel, toYaz0(rel)]),
  run(input) {
    const { sections } = parseRel(Buffer.from(input), 'fuzz.rel');
    const text = { name: '.text', address: 0, size: 16, kind: 'code' } as const;
    moduleSections({ sections: [text], symbols: [] }, sections);
  },
} satisfies FuzzTarget;
