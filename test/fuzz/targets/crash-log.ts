import { buildValues } from '../../adapter/engine/values/file-game';
import { reportOn } from '../dumps';
import type { FuzzTarget } from '../target';

export default {
  async seeds() {
    await buildValues();
    return [
      'Exception (DSI) occurred!\nGPR01 816ffeb0 GPR31 816ffeb0\nLR 800031b0 SRR0 80003148 DAR 00000010\nSTACK DUMP:\n80003148 --> 800031b0 --> 80003400\nCODE DUMP:\n80003148: 90090000 60000000',
      'CONTEXT:80400000H (ISI EXCEPTION)\nSRR0: 80800100H\ntrap:1c section:1\n816ffeb0: 816ffed0 800031b0\n816ffed0: 816ffef0 80003300',
      'Invalid read from 0x00000010, PC = 0x80003148',
    ];
  },
  dictionary: [
    '80003200',
    ' --> ',
    '\n',
    'GPR',
    'stack dump',
    ':',
    ' ',
    '00000000',
    'Unhandled Exception 6',
  ],
  run: (text) => reportOn(Buffer.from(text)),
  shortRuns: 100,
} satisfies FuzzTarget<string>;
