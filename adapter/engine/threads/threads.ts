import { UserError } from '../errors';
import { hex32 } from '../hex';
import type { ImageSet } from '../image-set';
import type { Halt } from '../machine';
import { HaltView } from '../stack/halt-view';
import { CURRENT_THREAD, SavedContext } from '../stack/saved-context';
import { entryFunctionName } from './entry-function';
import {
  FIRST_THREAD,
  isPointer,
  readThread,
  readThreadList,
  type OsThread,
  type ThreadState,
} from './thread-list';

/** The thread that a game boots on, and the only one of a game without the OS's list. */
export const MAIN_THREAD_ID = 1;

/** Stands for the scheduler's own loop, which runs while no thread does. */
const IDLE = 0;

const idsByGame = new WeakMap<ImageSet, Map<number, number>>();
const lastListed = new WeakMap<ImageSet, readonly number[]>();

export interface GameThread {
  /** The same for one `OSThread` at every stop. */
  readonly id: number;
  /** Of its `OSThread`, where it has one. */
  readonly address?: number;
  readonly state: ThreadState;
  readonly priority?: number;
  /** The CPU's registers are this thread's. */
  readonly current: boolean;
  /** Its entry function, which the first time means reading its stack. */
  name(): Promise<string>;
  /** The stop as this thread sees it. */
  view(): Promise<Halt>;
}

/** Never empty: exactly one thread is current. */
export async function readThreads(halt: Halt): Promise<GameThread[]> {
  const { memory } = halt;
  const [listed, address, id] = await Promise.all([
    readThreadList(memory, lastListed.get(halt.images) ?? []),
    currentThreadAddress(halt),
    currentThreadId(halt),
  ]);
  lastListed.set(
    halt.images,
    listed.map((thread) => thread.address),
  );
  const threads = listed.map((thread) => toGameThread(halt, thread, thread.address === address));
  if (threads.some(({ current }) => current)) return threads;
  // The list is damaged, absent, or has just lost a thread that is on its way out.
  const unlisted = listed.length > 0 ? await readThread(memory, address) : undefined;
  if (unlisted) return [...threads, toGameThread(halt, unlisted, true)];
  const name = listed.length === 0 ? 'main' : address === undefined ? 'idle' : hex32(address);
  const view = (): Promise<Halt> => Promise.resolve(halt);
  return [
    ...threads,
    { id, state: 'running', current: true, name: () => Promise.resolve(name), view },
  ];
}

/** As a list shows it: `worker (waiting, priority 8)`. */
export async function threadLabel(thread: GameThread): Promise<string> {
  const name = await thread.name();
  return thread.priority === undefined
    ? name
    : `${name} (${thread.state}, priority ${thread.priority})`;
}

/** Undefined while no thread runs, and in a game without the OS's list. Reads only low memory. */
export async function currentThreadAddress(halt: Halt): Promise<number | undefined> {
  const { memory } = halt;
  // A crash can be caught on another thread than the one that crashed, which is the one to show.
  const shown = halt instanceof HaltView ? halt.contextAddress : undefined;
  const [first, current] = await Promise.all([
    memory.readWord(FIRST_THREAD),
    shown ?? memory.readWord(CURRENT_THREAD),
  ]);
  return isPointer(memory, first) && isPointer(memory, current) ? current : undefined;
}

/** The id of the thread that `readThreads` calls current. Reads only low memory. */
export async function currentThreadId(halt: Halt): Promise<number> {
  const [first, current] = await Promise.all([
    halt.memory.readWord(FIRST_THREAD),
    currentThreadAddress(halt),
  ]);
  if (!isPointer(halt.memory, first)) return MAIN_THREAD_ID;
  // The list starts with the thread that the game booted on, which keeps the id that it had.
  idOf(halt.images, first);
  return idOf(halt.images, current ?? IDLE);
}

function idOf(game: ImageSet, address: number): number {
  const ids = idsByGame.get(game) ?? new Map<number, number>();
  const id = ids.get(address) ?? MAIN_THREAD_ID + ids.size;
  idsByGame.set(game, ids.set(address, id));
  return id;
}

function toGameThread(halt: Halt, thread: OsThread, current: boolean): GameThread {
  const { address, state, priority } = thread;
  const view = async (): Promise<Halt> => {
    const context = current ? halt : await SavedContext.read(halt, address);
    if (!context) throw new UserError(`The thread at ${hex32(address)} cannot be read.`);
    return context;
  };
  const name = async (): Promise<string> =>
    (await entryFunctionName(halt, thread, view)) ?? `thread ${hex32(address)}`;
  return { id: idOf(halt.images, address), address, state, priority, current, name, view };
}
