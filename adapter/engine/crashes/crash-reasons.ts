import type { Game } from '../machine';
import type { Reason } from '../reason';
import { EXCEPTIONS } from './fault';
import { handlerReasons } from './handlers';
import { panicReasons } from './panic';
import { vectorReasons } from './vectors';

const TURN_MMU_ON =
  'Launch with "mmu": true, or turn on Config > Advanced > Enable MMU in Dolphin and restart the game.';

/** The breakpoints that catch the chosen crashes. Some may be needed even where none is chosen. */
export function crashReasons(game: Game, filters: readonly string[]): Reason[] {
  const enabled = EXCEPTIONS.filter(({ filter }) => filters.includes(filter));
  const faults = game.abilities.vectorBreakpoints
    ? vectorReasons(game, enabled)
    : handlerReasons(game, enabled);
  return filters.includes('panic') ? [...faults, ...panicReasons(game)] : faults;
}

export interface FilterStatus {
  readonly verified: boolean;
  readonly message?: string;
}

/** Whether a filter can stop this game, and if not, why. */
export function filterStatus(game: Game, filter: string): FilterStatus {
  const { breakpointSlots, whyLimited, vectorBreakpoints, badAccesses } = game.abilities;
  const refused = (message?: string): FilterStatus => ({ verified: false, message });
  const exception = EXCEPTIONS.find((each) => each.filter === filter);
  if (!exception && filter !== 'panic') return refused('Antumbra has no such filter.');
  if (breakpointSlots === 0) return refused(whyLimited);
  if (!exception) {
    const hasPanic = game.images.addressOf('OSPanic') !== undefined;
    return hasPanic ? { verified: true } : refused('The program has no symbol OSPanic.');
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
