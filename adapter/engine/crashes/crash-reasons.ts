import type { Game } from '../machine';
import type { Reason } from '../reason';
import { EXCEPTIONS } from './fault';
import { handlerReasons } from './handlers';
import { panicReasons } from './panic';
import { vectorReasons } from './vectors';

/** The breakpoints that catch the chosen crashes. Some may be needed even where none is chosen. */
export function crashReasons(game: Game, filters: readonly string[]): Reason[] {
  const enabled = EXCEPTIONS.filter(({ filter }) => filters.includes(filter));
  const faults = game.abilities.vectorBreakpoints
    ? vectorReasons(enabled)
    : handlerReasons(game, enabled);
  return filters.includes('panic') ? [...faults, ...panicReasons(game)] : faults;
}
