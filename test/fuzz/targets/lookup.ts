import { annotateLog } from '../../../adapter/lookup/crash-log';
import { lookUp } from '../../../adapter/lookup/look-up';
import { findLayout } from '../../../adapter/lookup/type-layout';
import { once } from '../../../symbols/collections';
import { buildDemo } from '../../support/game';
import { DEMO } from '../../support/paths';
import { open } from '../../symbols/build/fixtures';
import type { FuzzTarget } from '../target';

const demo = once(async () => open(DEMO, (await buildDemo()).elf));

export default {
  async seeds() {
    await buildDemo();
    const log = 'SRR0 = 0x80003200 LR = 80003300\nSTACK DUMP:\n80003210 --> 80003400\n';
    return [
      '0x80003200',
      'Player::hurt(int)+0x8',
      'src/main.cpp:20',
      'forest:.text+0x1c',
      'forest::Wolf',
      log,
    ];
  },
  async run(input) {
    const build = await demo();
    annotateLog(build, input);
    lookUp(build, input, DEMO);
    findLayout(build.main, build.modules, input);
  },
} satisfies FuzzTarget<string>;
