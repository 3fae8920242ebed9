import { GECKO, geckoSymbols } from '../../../adapter/engine/modules/gecko/code-list';
import type { FuzzTarget } from '../target';

const LIST =
  '00d0c0de00d0c0de c200310000000001 6000000048000000 c000000000000001 4e80002000000000 0600000000000001 0100000000000000 f600000180008180 0000000000000000 f000000000000000';

export default {
  seeds: () => [Buffer.from(LIST.replaceAll(' ', ''), 'hex')],
  run: (input) => geckoSymbols(Buffer.concat([Buffer.alloc(GECKO.entry - GECKO.start + 8), input])),
} satisfies FuzzTarget;
