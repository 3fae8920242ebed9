import { isDeepStrictEqual } from 'node:util';
import { memoize } from '../../../symbols/collections';
import type { Home, Variable } from '../../../symbols/model';
import { sizeOf, typeName } from '../../../symbols/model/type-tools';
import { isFloatRegister } from '../../flow/abi';
import type { Frame } from '../stack/frame';

/** A variable that a frame can see. */
export interface Local {
  readonly variable: Variable;
  /** Among those of its name, from 1: the innermost first, then in source order. */
  readonly rank: number;
  /** Another of its name, kept elsewhere, shares its scope: DWARF 1 has no blocks. */
  readonly ambiguous: boolean;
}

/** Outermost scope first, so that parameters lead. */
export const localsOf = memoize((frame: Frame): readonly Local[] => {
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
  return byScope.reverse().flat();
});

/**
 * The frame's other variables that DWARF 1 puts in the same register or stack slot. Namesakes of
 * one type, such as the `i` of two loops, are left out: the name is right for either's value.
 */
export function rivalsOf(variable: Variable, frame: Frame): Variable[] {
  const isTwin = ({ name, type }: Variable): boolean =>
    name === variable.name && typeName(type) === typeName(variable.type);
  return localsOf(frame)
    .map((local) => local.variable)
    .filter((other) => other.location.coarse && overlap(variable, other) && !isTwin(other));
}

export function ambiguity(place: Home | undefined, rivals: readonly Variable[]): string {
  const names = [...new Set(rivals.map(({ name }) => name))].join(', ');
  return `ambiguous: shares ${homeText(place)} with ${names}`;
}

export function registersOf(place: Home | undefined): number[] {
  if (place?.kind === 'registerPair') return [place.high, place.low];
  return place?.kind === 'register' ? [place.register] : [];
}

function overlap(one: Variable, other: Variable): boolean {
  const [a, b] = [one, other].map(({ location }) => location.entries[0]?.place);
  if (a?.kind !== 'relative' || b?.kind !== 'relative') {
    return registersOf(a).some((register) => registersOf(b).includes(register));
  }
  const meet = a.offset < b.offset + sizeOf(other.type) && b.offset < a.offset + sizeOf(one.type);
  return meet && a.register === b.register;
}

/** As an expression can name it, for the user who knows whose turn it is. */
function homeText(place: Home | undefined): string {
  if (place?.kind === 'relative') return `$r${place.register}+${place.offset}`;
  return registersOf(place)
    .map((register) => `$${isFloatRegister(register) ? 'f' : 'r'}${register % 32}`)
    .join(':');
}
