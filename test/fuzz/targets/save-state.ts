import { readFileSync } from 'node:fs';
import { readSaveState } from '../../../adapter/dump/save-state';
import { isSaveState } from '../../../adapter/dump/state-payload';
import { hasSamples, samplePath } from '../../support/samples';
import type { FuzzTarget } from '../target';

export default {
  seeds: () => (hasSamples ? [readFileSync(samplePath('states', 'dolphin-2409.s01'))] : []),
  run(input) {
    if (isSaveState(Buffer.from(input))) readSaveState(Buffer.from(input), () => undefined);
  },
  shortRuns: 5,
  longRuns: 500,
} satisfies FuzzTarget;
