// Where a name or a member lies at every pass of one address, and not only at this stop.
import {
  FIRST_FLOAT_REGISTER,
  type EnumType,
  type Home,
  type LocationHost,
  type Type,
} from '../../../symbols/model';
import { resolveType, sizeOf } from '../../../symbols/model/type-tools';
import { inRegister, plus, type Value as PlanValue } from '../../flow/unwind/plan';
import { Activation } from '../stack/activation';
import { SourceFrame } from '../stack/source-frame';
import { isIntegral, isSigned } from '../values/builtin-types';
import { currentImage, type EvaluationContext } from '../values/context';
import { findMembers, recordOf } from '../values/records';
import type { BitRange } from '../values/storage';
import { startOf, valueAt, type Value } from '../values/value';
import { hasVirtualStep } from '../variables/dynamic-type';
import { FrameHost } from '../variables/location-host';
import { foundMemberOf } from '../variables/members';
import {
  constant,
  inexpressible,
  lowBits,
  offsetBy,
  operation,
  signExtended,
  type Term,
} from './formula';
import { localNamed, memberOfThis, namedValue } from './names';
import type { Name } from './syntax';

const PROBED_BASES = [0x80400000, 0x80601000];

export type FormulaPlace = { readonly type: Type } & (
  | { readonly kind: 'memory'; readonly address: Term; readonly bitField?: BitRange }
  | { readonly kind: 'register'; readonly register: number }
  | { readonly kind: 'constant'; readonly value: Value }
);

export const inMemory = (type: Type, address: Term): FormulaPlace => ({
  kind: 'memory',
  type,
  address,
});

/** For a value that no frame's registers have located, such as a global. */
export function fixedPlace(value: Value): FormulaPlace {
  const { type, storage, offset, bitField } = value;
  if (storage.kind === 'bytes') return { kind: 'constant', type, value };
  if (storage.kind === 'memory')
    return { kind: 'memory', type, address: constant(storage.address + offset), bitField };
  const register = storage.kind === 'register' && offset === 0 ? storage.register : undefined;
  return register === undefined || register >= FIRST_FLOAT_REGISTER
    ? inexpressible()
    : { kind: 'register', type, register };
}

export async function namedPlace(
  name: Name,
  context: EvaluationContext,
  expected?: EnumType,
): Promise<FormulaPlace> {
  const variable = name.rooted ? undefined : localNamed(name, context);
  if (!variable && !name.rooted && (await memberOfThis(name, context))) {
    const self = await namedPlace({ ...name, parts: ['this'] }, context);
    return memberPlace(pointeePlace(self), name, context);
  }
  const value = await namedValue(name, context, expected);
  if (!variable || value.storage.kind === 'register') return fixedPlace(value);

  const home = new FrameHost(currentImage(context), context).placeOf(variable.location);
  if (home?.kind === 'static' || home?.kind === 'constant') return fixedPlace(value);
  const address = home?.kind === 'register' ? undefined : await addressIn(home, context);
  // A variable may be shown from elsewhere than its home, and an array's length may vary.
  const now = address && (await topActivation(context).registers.evaluate(address));
  if (!address || now !== startOf(value) || value.type !== variable.type) inexpressible();
  return inMemory(value.type, termOf(address));
}

export async function memberPlace(
  object: FormulaPlace,
  { parts }: Name,
  context: EvaluationContext,
): Promise<FormulaPlace> {
  const record = recordOf(object.type, context);
  const [found, another] = record ? findMembers(record, parts.join('::'), context) : [];
  if (object.kind !== 'memory' || !found || another || hasVirtualStep(found.path)) inexpressible();
  const member = await foundMemberOf(valueAt(object.type, 0), found, context);
  if (!('offset' in found.member)) return fixedPlace(member);
  const { type, storage, offset, bitField } = member;
  if (storage.kind !== 'memory') inexpressible();
  return { kind: 'memory', type, address: offsetBy(object.address, offset), bitField };
}

/** What a pointer or a reference leads to, or an array's first element. */
export function pointeePlace(place: FormulaPlace): FormulaPlace {
  const type = resolveType(place.type);
  if (type.kind === 'array' && place.kind === 'memory')
    return inMemory(type.element, place.address);
  return type.kind === 'pointer' ? inMemory(type.target, contentsOf(place)) : inexpressible();
}

/** An integer extended to a word, a pointer, or the bits of a `float` in memory. */
export function contentsOf(place: FormulaPlace): Term {
  const [size, signed] = [sizeOf(place.type), isIntegral(place.type) && isSigned(place.type)];
  if (size !== 1 && size !== 2 && size !== 4) inexpressible();
  if (place.kind === 'constant') return inexpressible();
  if (place.kind === 'register')
    return lowBits({ kind: 'register', register: place.register }, 8 * size, signed);

  const { address, bitField } = place;
  if (!bitField) {
    const load = { kind: 'load', size, address } as const;
    return signed ? signExtended(load, 8 * size) : load;
  }
  const end = (bitField.start % 8) + bitField.bits;
  const around = ([1, 2, 4] as const).find((bytes) => end <= 8 * bytes) ?? inexpressible();
  const first = offsetBy(address, Math.floor(bitField.start / 8));
  const word = operation('>>>', { kind: 'load', size: around, address: first }, 8 * around - end);
  return lowBits(word, bitField.bits, signed);
}

/** A register or the frame's address, plus a constant. */
async function addressIn(
  home: Home | undefined,
  context: EvaluationContext,
  isFrameBase = false,
): Promise<PlanValue | undefined> {
  if (home?.kind === 'register') return inRegister(home.register);
  if (home?.kind === 'relative') return { base: home.register, offset: home.offset };
  if (home?.kind !== 'computed') return undefined;

  const fromCfa = await distanceFrom('callFrameAddress', home);
  if (fromCfa !== undefined) return plus(topActivation(context).cfaRule, fromCfa);
  const location = isFrameBase ? undefined : context.frame?.function?.frameBase;
  const fromBase = location && (await distanceFrom('frameBase', home));
  if (!location || fromBase === undefined) return undefined;
  const baseHome = new FrameHost(currentImage(context), context).placeOf(location);
  const base = await addressIn(baseHome, context, true);
  return base && plus(base, fromBase);
}

/** Works a place out twice, with nothing known but this one base, to see whether it moves with it. */
async function distanceFrom(
  base: 'frameBase' | 'callFrameAddress',
  home: Extract<Home, { kind: 'computed' }>,
): Promise<number | undefined> {
  const unknown = (): Promise<undefined> => Promise.resolve(undefined);
  const distances = PROBED_BASES.map(async (address) => {
    const host: LocationHost = {
      ...{ register: unknown, registerOnEntry: unknown, memory: unknown },
      ...{ frameBase: unknown, callFrameAddress: unknown },
      mayStartPair: () => false,
      toRuntime: () => undefined,
      [base]: () => Promise.resolve(address),
    };
    const [piece, another] = await home.evaluate(host);
    return piece?.kind === 'memory' && !another ? piece.address - address : NaN;
  });
  const [first, second] = await Promise.all(distances);
  return first === second ? first : undefined;
}

function termOf({ base, offset }: PlanValue): Term {
  if (typeof base !== 'number')
    return offsetBy({ kind: 'load', size: 4, address: termOf(base) }, offset);
  return base < FIRST_FLOAT_REGISTER
    ? offsetBy({ kind: 'register', register: base }, offset)
    : inexpressible();
}

function topActivation({ frame }: EvaluationContext): Activation {
  return frame instanceof SourceFrame ? frame.activation : inexpressible();
}
