import type { LinkAddress, LocationHost, Type } from '../../../symbols/model';
import { MAX_TYPE_DEPTH } from '../../../symbols/model/type-tools';

/** Before its declaration has run, an array's length is whatever was on the stack. */
const MAX_COUNT = 1 << 20;

/** The type with each variable-length array in it given the length that it has in a frame. */
export async function withArrayLengths(
  type: Type,
  host: LocationHost,
  pc: LinkAddress,
  depth = 0,
): Promise<Type> {
  if (depth >= MAX_TYPE_DEPTH) return type;
  if (type.kind === 'pointer' || type.kind === 'typedef' || type.kind === 'qualified') {
    const target = await withArrayLengths(type.target, host, pc, depth + 1);
    if (target === type.target) return type;
    // Readers may keep fields in getters, which a spread would lose.
    if (type.kind === 'pointer') return { kind: 'pointer', sigil: type.sigil, target };
    if (type.kind === 'typedef') return { kind: 'typedef', name: type.name, target };
    return { kind: 'qualified', qualifier: type.qualifier, target };
  }
  if (type.kind !== 'array') return type;
  const [element, count] = await Promise.all([
    withArrayLengths(type.element, host, pc, depth + 1),
    type.countIn
      ? type.countIn(host, pc).then((n) => (n !== undefined && n <= MAX_COUNT ? n : undefined))
      : type.count,
  ]);
  return element === type.element && count === type.count
    ? type
    : { kind: 'array', element, count };
}
