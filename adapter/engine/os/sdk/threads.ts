import { isPointer, type MachineState, type Memory } from '../../game/game-state';
import {
  followList,
  type GuestOs,
  type ListedThread,
  type OsThread,
  type ThreadState,
} from '../../game/guest-os';
import { viewOf } from '../../game/words';
import { CURRENT_THREAD } from './contexts';

const FIRST_THREAD = 0x800000dc;

/** Offsets in the SDK's `OSThread`, which begins with its `OSContext`. */
const STATE = 0x2c8;
const SUSPEND_COUNT = 0x2cc;
const PRIORITY = 0x2d0;
const NEXT = 0x2fc;
const STACK_TOP = 0x304;
const STACK_END = 0x308;
const LOWEST_PRIORITY = 32;

const STATES = new Map<number, ThreadState>([
  [1, 'ready'],
  [2, 'running'],
  [4, 'waiting'],
  [8, 'finished'],
]);

export async function readThreadList(
  memory: Memory,
  expected: Iterable<number>,
): Promise<OsThread[]> {
  for (const address of expected) memory.anticipate(address + STATE, STACK_END + 4 - STATE);
  return followList(await memory.readWord(FIRST_THREAD), (at) => readThread(memory, at));
}

/** Undefined unless what lies there can be a thread. */
export async function readThread(
  memory: Memory,
  address: number | undefined,
): Promise<ListedThread | undefined> {
  if (!isPointer(memory, address)) return undefined;
  const bytes = await memory.read(address + STATE, STACK_END + 4 - STATE);
  if (!bytes) return undefined;
  const view = viewOf(bytes);
  const word = (offset: number): number => view.getUint32(offset - STATE);
  const state = STATES.get(view.getUint16(0));
  const priority = word(PRIORITY);
  if (!state || priority > LOWEST_PRIORITY) return undefined;
  const isSuspended = (word(SUSPEND_COUNT) | 0) > 0 && state !== 'finished';
  return {
    address,
    state: isSuspended ? 'suspended' : state,
    priority,
    // The word at its end is a mark that the OS checks.
    stack: { start: word(STACK_END) + 4, end: word(STACK_TOP) },
    next: word(NEXT),
  };
}

/** The list starts with the thread that the game booted on. */
export async function runningThread({
  memory,
}: MachineState): ReturnType<GuestOs['runningThread']> {
  const [main, running] = await Promise.all(
    [FIRST_THREAD, CURRENT_THREAD].map((at) => memory.readWord(at)),
  );
  if (isPointer(memory, main))
    return { main, running: isPointer(memory, running) ? running : undefined };
  return undefined;
}
