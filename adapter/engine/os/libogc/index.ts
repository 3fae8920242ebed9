import { likePrintf } from '../../output/loggers';
import { rawText } from '../../output/printf';
import type { OsKind } from '..';
import { openLwp } from './lwp';
import { openTuxedo } from './tuxedo';

export const libogc: OsKind = {
  open: (images) => openTuxedo(images) ?? openLwp(images),
  loggers: [
    // libogc2 passes its reports, and stdout too if asked, through a stream of its own.
    {
      name: 'WriteReport',
      read: ({ memory, registers: { gpr } }) => rawText(memory, gpr[4], gpr[5]),
    },
    { name: 'SYS_Report', unless: 'WriteReport', read: likePrintf },
  ],
};
