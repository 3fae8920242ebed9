import { isDeepStrictEqual } from 'node:util';
import type { Variable } from '../../../symbols/model';
import type { Frame } from '../stack/frame';

/** A variable that a frame can see. */
export interface Local {
  readonly variable: Variable;
  /** Among those of its name, from 1: the innermost first, then in source order. */
  readonly rank: number;
  /** Another of its name, kept elsewhere, shares its scope: DWARF 1 has no blocks. */
  readonly ambiguous: boolean;
}

const cache = new WeakMap<Frame, Local[]>();

/** Outermost scope first, so that parameters lead. */
export function localsOf(frame: Frame): readonly Local[] {
  let locals = cache.get(frame);
  if (!locals) {
    const counts = new Map<string, number>();
    const byScope = frame.scopes.map(({ variables }) =>
      variables
        .filter(({ name }) => name !== '')
        .map((variable) => {
          const { name, location } = variable;
          const rank = (counts.get(name) ?? 0) + 1;
          counts.set(name, rank);
          const ambiguous = variables.some(
            (other) =>
              other !== variable &&
              other.name === name &&
              !isDeepStrictEqual(other.location, location),
          );
          return { variable, rank, ambiguous };
        }),
    );
    locals = byScope.reverse().flat();
    cache.set(frame, locals);
  }
  return locals;
}
