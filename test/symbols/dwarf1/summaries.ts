import type { DebugInfo, Home, RecordType, Type } from '../../../symbols/model';
import { typeName } from '../../../symbols/model/type-tools';

export function declarations(list: readonly { name?: string; type: Type }[]): string[] {
  return list.map(({ name, type }) => `${typeName(type)} ${name}`);
}

export function offsetsOf({ members }: RecordType): string {
  return members.map(({ name, offset }) => `${name} ${offset.toString(16)}`).join(', ');
}

/** Where the variables of the only function of that name live. */
export function homesOf(debug: DebugInfo, name: string): string {
  const [{ body }] = debug.findFunctions(name);
  return body.variables
    .map((each) => `${each.name} ${spell(each.location.entries[0]?.place)}`)
    .join(', ');
}

function spell(place: Home | undefined): string {
  if (place?.kind === 'register')
    return place.register < 32 ? `r${place.register}` : `f${place.register - 32}`;
  if (place?.kind === 'registerPair') return `r${place.high}:r${place.low}`;
  return place?.kind === 'relative'
    ? `r${place.register}+${place.offset}`
    : (place?.kind ?? 'none');
}
