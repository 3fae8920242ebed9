import type { GameState, MachineState } from '../game/game-state';
import type { Reason, StopCause } from '../stops/reason';
import { CrashView } from './crash-view';
import { causeOfFault, type Exception, EXCEPTIONS, SRR1_TRAP } from './fault';
import { CRASH_FILTERS } from './filters';
import { causeAtInstruction, returnToTrap } from './traps';

const TURN_MMU_ON =
  'Launch with "mmu": true, or turn on Config > Advanced > Enable MMU in Dolphin and restart the game.';

/** The breakpoints that catch the chosen crashes. Some may be needed even where none is chosen. */
export function crashReasons(game: GameState, filters: readonly string[]): Reason[] {
  const enabled = EXCEPTIONS.filter(({ filter }) => filters.includes(filter));
  return game.abilities.vectorBreakpoints
    ? vectorReasons(game, enabled)
    : handlerReasons(game, enabled);
}

/** Those that catch every fault before the game has acted on it, whatever the user has chosen. */
export function faultReasons(game: GameState): Reason[] {
  if (game.abilities.vectorBreakpoints) return vectorReasons(game, EXCEPTIONS);
  return handlerReasons(game, EXCEPTIONS, true);
}

export interface FilterStatus {
  readonly verified: boolean;
  readonly message?: string;
}

/** Whether a filter can stop this game, which has the calls of some, and if not, why. */
export function filterStatus(
  game: GameState,
  filter: string,
  fatalCalls: readonly string[],
): FilterStatus {
  const { breakpointSlots, whyLimited, vectorBreakpoints, badAccesses } = game.abilities;
  const refused = (message?: string): FilterStatus => ({ verified: false, message });
  const exception = EXCEPTIONS.find((each) => each.filter === filter);
  const known = CRASH_FILTERS.find(({ id }) => id === filter);
  if (!known) return refused('Antumbra has no such filter.');
  if (breakpointSlots === 0) return refused(whyLimited);
  if (!exception) {
    const lacking = `The program has no symbol ${'needs' in known ? known.needs : ''}.`;
    return fatalCalls.includes(filter) ? { verified: true } : refused(lacking);
  }
  if (filter === 'dsi' && badAccesses === 'ignored') {
    return refused(`Dolphin's MMU is off, so it ignores a bad access. ${TURN_MMU_ON}`);
  }
  if (filter === 'dsi' && badAccesses === 'unknown') {
    const message = `This needs Dolphin's MMU, which cannot be checked for a Wii game. ${TURN_MMU_ON}`;
    return { verified: true, message };
  }
  const stopsByItself = filter === 'program' && game.abilities.breakpointsPatchMemory;
  if (vectorBreakpoints || stopsByItself || handlerReasons(game, [exception]).length > 0) {
    return { verified: true };
  }
  return refused(
    'This target stops on a crash in the game\'s own handler, and none was found that can take a breakpoint. Name __OSUnhandledException in a "symbols" file.',
  );
}

/** An OS sets it in each segment that has no pages. */
const DIRECT_STORE = 0x80000000;

/** Breakpoints on the vectors themselves, which need no symbols. */
function vectorReasons(game: GameState, enabled: readonly Exception[]): Reason[] {
  const last = { wasPageFault: false };
  // Traps come through the program exception's vector, and always stop.
  const watched = EXCEPTIONS.filter((each) => each.filter === 'program' || enabled.includes(each));
  const vectors = watched.map((exception): Reason => ({
    address: exception.vector,
    onHit: (machine) => onVector(machine, exception, enabled.includes(exception), last),
  }));
  // A fault that the game's paging turns down comes to the OS after all.
  const unhandled = handlerReasons(game, enabled).map((reason): Reason => ({
    address: reason.address,
    onHit: async (machine) => (last.wasPageFault ? reason.onHit(machine) : undefined),
  }));
  return [...vectors, ...unhandled];
}

async function onVector(
  machine: MachineState,
  exception: Exception,
  isEnabled: boolean,
  last: { wasPageFault: boolean },
): Promise<StopCause | undefined> {
  const names = ['srr0', 'srr1', 'dsisr', 'dar'] as const;
  const [pc = 0, msr = 0, dsisr = 0, dar = 0] = await Promise.all(
    names.map((name) => machine.specialRegister(name)),
  );
  const { filter } = exception;
  if (filter === 'program' && msr & SRR1_TRAP && (await returnToTrap(machine, pc, msr))) {
    return causeAtInstruction(machine);
  }
  last.wasPageFault =
    isEnabled && (await isPageFault(machine, exception, filter === 'isi' ? pc : dar));
  if (!isEnabled || last.wasPageFault) return;
  return causeOfFault({ exception, context: new CrashView(machine, { pc, msr }), dsisr, dar });
}

/** Whether a fault lies in memory that the game pages in itself, and so was taken on purpose. */
async function isPageFault(
  machine: MachineState,
  { filter, vector }: Exception,
  address: number,
): Promise<boolean> {
  const segment = address >>> 28;
  // A null pointer is a crash in every game, whatever its first segment's register holds.
  if ((filter !== 'dsi' && filter !== 'isi') || segment === 0) return false;
  const [pageTable = 0, segmentRegister = DIRECT_STORE, isPaged = false] = await Promise.all([
    machine.specialRegister('sdr1'),
    machine.specialRegister(`sr${segment}`),
    machine.os.pagesIn?.(machine.memory, vector, address),
  ]);
  return isPaged || (pageTable !== 0 && !(segmentRegister & DIRECT_STORE));
}

/** Breakpoints in the game's own crash handling, for stubs that cannot break on a vector. */
function handlerReasons(
  game: GameState,
  enabled: readonly Exception[],
  earliest = false,
): Reason[] {
  return (enabled.length > 0 ? game.os.crashHandlers(game, earliest) : []).map((handler) => ({
    address: handler.address,
    async onHit(machine) {
      const { vector, context, ...rest } = await handler.read(machine);
      const exception = enabled.find((each) => each.vector === vector);
      return exception && context && causeOfFault({ exception, context, ...rest });
    },
  }));
}
