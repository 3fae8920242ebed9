// The C library of devkitPPC, with libstdc++'s runtime.
import { RegisterArguments } from '../../output/arguments';
import { likePrintf } from '../../output/loggers';
import { formatMessage, rawText } from '../../output/printf';
import type { OsKind } from '..';
import { aborts } from './aborts';

const [STDOUT, STDERR] = [1, 2];

export const newlib: OsKind = {
  loggers: [
    // All of stdio and iostream ends here, formatted and in whole lines.
    {
      name: '_write_r',
      async read({ memory, registers: { gpr } }) {
        const [file, text, length] = gpr.slice(4);
        return file === STDOUT || file === STDERR ? rawText(memory, text, length) : undefined;
      },
      isError: ({ registers }) => registers.gpr[4] === STDERR,
    },
    { name: 'printf', unless: '_write_r', read: likePrintf },
    { name: 'iprintf', unless: '_write_r', read: likePrintf },
    {
      name: 'puts',
      unless: '_write_r',
      read: (machine) => formatMessage(machine.memory, '%s\n', new RegisterArguments(machine, 3)),
    },
  ],
  exits: ['_exit', 'exit'],
  fatalCalls: aborts,
  givesUpIn: ['__assert_func', 'abort'],
};
