import type { Debugger } from '../debugger';
import type { EvaluationContext } from '../values/context';

/** The game now, outside any frame. Throws `ResumedError` while it runs and cannot be read. */
export function globalContext(debug: Debugger): EvaluationContext {
  return { game: debug.game(), halt: debug.pause?.halt };
}
