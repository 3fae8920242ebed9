import {
  holds,
  type ArrayType,
  type LinkAddress,
  type LocationHost,
  type Piece,
  type Home,
} from '../../model';
import { POINTER_SIZE } from '../../model/type-tools';
import { At } from '../constants';
import type { Entry } from '../entries/entry';
import { evaluateArgument } from '../expressions/evaluate';
import { addressOf } from '../expressions/stack-machine';
import { fromBytes } from '../expressions/values';
import { variableLocation } from './locations';

export type Bound = Pick<ArrayType, 'count' | 'countIn'>;

/** One dimension's length. Neither field is set for `int a[]`. */
export function readBound(subrange: Entry): Bound {
  const attribute = subrange.has(At.count) ? At.count : At.upperBound;
  const toCount = (bound: number): number =>
    // An array with no elements has an upper bound of -1, which may be stored unsigned.
    (attribute === At.count ? bound : bound + 1 - lower) >>> 0;
  const lower = subrange.number(At.lowerBound) ?? 0;
  const fixed = subrange.number(attribute);
  if (fixed !== undefined) return { count: toCount(fixed) };
  if (!subrange.has(attribute)) return {};
  return {
    async countIn(host, address) {
      const bytes = await readDynamic(subrange, attribute, host, address);
      return bytes && toCount(addressOf(fromBytes(bytes)));
    },
  };
}

/** GCC gives an expression or, when it optimises, a variable of its own making. */
async function readDynamic(
  subrange: Entry,
  attribute: number,
  host: LocationHost,
  address: LinkAddress,
): Promise<Uint8Array | undefined> {
  const { unit } = subrange;
  const code = unit.guard(undefined, () => subrange.block(attribute));
  if (code) return bytesOf((await evaluateArgument({ code, unit }, 0, host))[0], host);
  const entries = unit.guard([], () => {
    const variable = subrange.reference(attribute);
    return variable ? variableLocation(variable, () => POINTER_SIZE).entries : [];
  });
  const here = entries.find(({ range }) => !range || holds(range, address));
  return here && readWord(here.place, host);
}

async function readWord(place: Home, host: LocationHost): Promise<Uint8Array | undefined> {
  if (place.kind === 'constant') return place.bytes;
  if (place.kind === 'register') return host.register(place.register);
  if (place.kind === 'computed') return bytesOf((await place.evaluate(host))[0], host);
  if (place.kind !== 'relative') return undefined;
  const base = await host.register(place.register);
  return base && host.memory((addressOf(fromBytes(base)) + place.offset) >>> 0, POINTER_SIZE);
}

async function bytesOf(
  piece: Piece | undefined,
  host: LocationHost,
): Promise<Uint8Array | undefined> {
  if (!piece || piece.bits !== undefined) return undefined;
  if (piece.kind === 'memory') return host.memory(piece.address, POINTER_SIZE);
  if (piece.kind === 'register') return host.register(piece.register);
  return 'bytes' in piece ? piece.bytes : undefined;
}
