import { DtkConfig } from '../../../symbols/build/dtk-config';
import type { FuzzTarget } from '../target';

const units = [{ name: 'd/a.cpp', object: 'build/GZ2E01/obj/d/a.o' }];

export default {
  seeds: () => [
    JSON.stringify({ module_id: 0, units, modules: [{ name: 'a', module_id: 1, units }] }),
  ],
  dictionary: ['null', '[]', '{}', '-1', '1e99', '"modules":', '"units":'],
  run(input) {
    const config = DtkConfig.parse(input, 'config.json');
    config?.ownersOf('/build/src/d/a.o');
  },
} satisfies FuzzTarget<string>;
