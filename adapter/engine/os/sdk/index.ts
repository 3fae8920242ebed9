// Nintendo's SDK, with JSystem. Its globals have fixed addresses, so it needs no symbols.
import { decodeBranch } from '../../../../gdb-proxy/ppc/branch';
import { holds } from '../../../../symbols/model';
import { isPointer } from '../../game/game-state';
import type { OsCode } from '../../game/guest-os';
import { likePrintf, likeVprintf } from '../../output/loggers';
import type { OsKind } from '../index';
import { dangers } from './context-code';
import { CURRENT_CONTEXT, CURRENT_THREAD, interruptedBy, readContext } from './contexts';
import { crashHandlers, keptContexts } from './crash-handlers';
import { panics } from './panic';
import { readThread, readThreadList, runningThread } from './threads';

const LOW_MEMORY = 0x80000000;
/** Where its virtual memory library pages ARAM in, on demand. */
const PAGED = { start: 0x7e000000, end: 0x80000000 };

const ROLES: readonly (readonly [RegExp, OsCode['role']])[] = [
  // A handler saves a context, pushes an empty frame and jumps here. LR is still the game's.
  [/^(__OSDispatchInterrupt|DecrementerExceptionCallback|__OSUnhandledException)$/, 'interrupt'],
  [/^OSSwitchFiber/, 'stack switch'],
];

export const sdk: OsKind = {
  // Games send their errors and warnings through `OSVReport`. Some build `OSReport` on it too.
  loggers: [
    { name: 'OSReport', read: likePrintf },
    { name: 'OSVReport', read: likeVprintf },
  ],
  fatalCalls: panics,
  givesUpIn: ['OSPanic'],
  open: (images) => ({
    globals: [LOW_MEMORY],
    threads: readThreadList,
    thread: readThread,
    runningThread,
    contextOf: readContext,
    floatContext: async (machine) =>
      readContext(machine, await machine.memory.readWord(CURRENT_CONTEXT), true),
    codeAt(address) {
      const { symbol, start } = images.symbolAt(address) ?? {};
      if (symbol?.name === 'OSExitThread' && start === address) return { role: 'thread base' };
      const [, role] = ROLES.find(([names]) => names.test(symbol?.name ?? '')) ?? [];
      return role && { role };
    },
    interruptedBy,
    crashHandlers,
    keptContexts,
    calls: {
      waits: ['OSSleepThread', 'OSSleepTicks'],
      needThread: ['OSLockMutex', 'OSTryLockMutex'],
      locks: ['Reschedule'],
      async isInCallback(memory) {
        const [thread, context] = await Promise.all(
          [CURRENT_THREAD, CURRENT_CONTEXT].map((at) => memory.readWord(at)),
        );
        return isPointer(memory, thread) && thread !== context;
      },
    },
    // That library puts a jump to itself at the head of the vector.
    pagesIn: async (memory, vector, address) =>
      holds(PAGED, address) &&
      !!decodeBranch((await memory.readWord(LOW_MEMORY + vector)) ?? 0, vector),
    dangers,
  }),
};
