import type { Place, Variable } from '../../../symbols/model';
import { sizeOf, typeName } from '../../../symbols/model/type-tools';
import { isFloatRegister } from '../../ppc/abi';
import type { Frame } from '../stack/frame';
import { localsOf } from './locals';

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

export function ambiguity(place: Place | undefined, rivals: readonly Variable[]): string {
  const names = [...new Set(rivals.map(({ name }) => name))].join(', ');
  return `ambiguous: shares ${homeText(place)} with ${names}`;
}

export function registersOf(place: Place | undefined): number[] {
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
function homeText(place: Place | undefined): string {
  if (place?.kind === 'relative') return `$r${place.register}+${place.offset}`;
  return registersOf(place)
    .map((register) => `$${isFloatRegister(register) ? 'f' : 'r'}${register % 32}`)
    .join(':');
}
