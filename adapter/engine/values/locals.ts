import type { Variable } from '../../../symbols/model';
import type { Frame } from '../stack/frame';

/** A variable that a frame can see. */
export interface Local {
  readonly variable: Variable;
  /** Among those of its name, from 1: the innermost first, then in source order. */
  readonly rank: number;
  /** Another of its name shares its scope, as in DWARF 1, which has no blocks. */
  readonly repeated: boolean;
}

/** Outermost scope first, so that parameters lead. */
export function localsOf(frame: Frame): Local[] {
  const counts = new Map<string, number>();
  const byScope = frame.scopes.map(({ variables }) => {
    const named = variables.filter(({ name }) => name !== '');
    const ranked = named.map((variable) => {
      const rank = (counts.get(variable.name) ?? 0) + 1;
      counts.set(variable.name, rank);
      return { variable, rank };
    });
    return ranked.map(({ variable, rank }) => {
      const repeated =
        counts.get(variable.name) !== 1 &&
        named.some((other) => other !== variable && other.name === variable.name);
      return { variable, rank, repeated };
    });
  });
  return byScope.reverse().flat();
}
