import { qualifiedName } from '../../../symbols/demangle';
import type { EnumType, MemberPointerType, Type } from '../../../symbols/model';
import { resolveType, typeName, VOID } from '../../../symbols/model/type-tools';
import { hex32 } from '../game/words';
import { imagePlace, type Place } from '../places/place';
import { isCharacter, isFloat, isIntegral, isSigned } from '../values/builtin-types';
import { type EvaluationContext, isCodeWarrior } from '../values/context';
import { floatText, toFloat, toUnsigned, toWord } from '../values/numbers';
import { recordOf } from '../values/records';
import { quoteCharacter } from './text';

/** What a suffix such as `,x` asks for. `word` is hex with every digit. */
export type Format =
  | 'hex'
  | 'word'
  | 'decimal'
  | 'unsigned'
  | 'octal'
  | 'binary'
  | 'character'
  | 'float'
  | 'text'
  | 'address';

export interface Style {
  /** Integers in hex. Unlike a `format`, it leaves floats, enums and text alone. */
  readonly hex?: boolean;
  readonly format?: Format;
}

/** A number, character, boolean or enum. `bits` is less than the type's width for a bit field. */
export function scalarText(type: Type, bytes: Uint8Array, bits: number, style: Style): string {
  const resolved = resolveType(type);
  const unsigned = BigInt.asUintN(bits, toUnsigned(bytes));
  const integer = isSigned(type) ? BigInt.asIntN(bits, unsigned) : unsigned;
  const number = style.hex ? `0x${unsigned.toString(16)}` : String(integer);
  const word = (): string => `0x${unsigned.toString(16).padStart(Math.ceil(bits / 4), '0')}`;
  switch (style.format) {
    case 'hex':
      return isFloat(type) ? word() : `0x${unsigned.toString(16)}`;
    case 'word':
      return word();
    case 'octal':
      return unsigned === 0n ? '0' : `0${unsigned.toString(8)}`;
    case 'binary':
      return `0b${unsigned.toString(2)}`;
    case 'decimal':
      if (isFloat(type)) break;
      return String(integer);
    case 'unsigned':
      if (isFloat(type)) break;
      return String(unsigned);
    case 'character':
      if (isFloat(type)) break;
      return `${number} ${fourCharacterCode(bytes)}`;
    case 'float':
      if (bits === 32 || bits === 64) return floatText(toFloat(bytes), bytes.length);
  }
  if (isFloat(type)) return floatText(toFloat(bytes), bytes.length);
  if (!isIntegral(type)) return word();
  if (resolved.kind === 'enum') return enumText(resolved, unsigned, bits) ?? number;
  if (isCharacter(type)) return `${number} ${quoteCharacter(Number(unsigned), bytes.length)}`;
  const isBool = resolved.kind === 'scalar' && resolved.encoding === 'bool';
  return isBool && unsigned <= 1n ? String(unsigned === 1n) : number;
}

/** `'A'`, or `'RARC'` for a wider number. */
function fourCharacterCode(bytes: Uint8Array): string {
  const first = bytes.findIndex((byte) => byte !== 0);
  const characters = Array.from(bytes.subarray(first), (byte) =>
    quoteCharacter(byte, 1).slice(1, -1),
  );
  return `'${characters.join('')}'`;
}

function enumText(type: EnumType, unsigned: bigint, bits: number): string | undefined {
  const integer = type.signed ? BigInt.asIntN(bits, unsigned) : unsigned;
  const pattern = (value: bigint): bigint => BigInt.asUintN(type.size * 8, value);
  const exact = type.enumerators.find(({ value }) => pattern(value) === pattern(integer));
  if (exact) return exact.name;
  const values = new Set(type.enumerators.map(({ value }) => pattern(value)));
  if (!looksLikeFlags(values)) return undefined;
  const names: string[] = [];
  let rest = unsigned;
  for (const { name, value } of type.enumerators) {
    if (!isOneBit(pattern(value)) || (rest & pattern(value)) === 0n) continue;
    names.push(name);
    rest &= ~pattern(value);
  }
  if (names.length === 0) return undefined;
  return [...names, ...(rest === 0n ? [] : [`0x${rest.toString(16)}`])].join(' | ');
}

/** Single bits, with a few masks at most, and not merely counted up from 0. */
function looksLikeFlags(values: ReadonlySet<bigint>): boolean {
  const flags = [...values].filter(isOneBit).length;
  const masks = values.size - flags - Number(values.has(0n));
  const counted = [...values].every((value) => value < values.size + Number(masks > 0));
  return flags >= 2 && masks * 2 < flags && !counted;
}

function isOneBit(value: bigint): boolean {
  return value !== 0n && (value & (value - 1n)) === 0n;
}

/** `0x80003104 <main+4>`, or the address alone. */
export function addressText(address: number, context: EvaluationContext): string {
  if (address === 0) return `${hex32(0)} (null)`;
  return hex32(address) + noteOn(imagePlace(address, context, VOID));
}

/** What follows an address. */
export function noteOn(place: Place | undefined): string {
  return place && place.kind !== 'section' ? ` <${place.name}>` : '';
}

/** `&Player::health`, `&Player::update`, or the raw bytes where they name nothing. */
export function memberPointerText(
  type: MemberPointerType,
  bytes: Uint8Array,
  context: EvaluationContext,
): string {
  const [first = 0, second = 0, third = 0] = [0, 4, 8].map(
    (at) => toWord(bytes.subarray(at, at + 4)) | 0,
  );
  const raw = `0x${toUnsigned(bytes).toString(16)}`;
  const method = (address: number): string => {
    const found = context.game.images.symbolAt(address >>> 0);
    return found?.start === address >>> 0 ? `&${qualifiedName(found.symbol.name)}` : raw;
  };
  const virtual = (offset: number): string =>
    `&virtual ${typeName(type.owner)} at vtable offset ${offset}`;
  if (bytes.length === 12) {
    // CodeWarrior: an adjustment of `this`, a vtable offset or -1, and the function.
    if (first === 0 && second === 0 && third === 0) return 'null';
    return second < 0 ? method(third) : virtual(second);
  }
  if (resolveType(type.target).kind === 'function') {
    // GCC: the function, or its vtable offset plus one, and an adjustment of `this`.
    if (first === 0) return 'null';
    return first & 1 ? virtual(first - 1) : method(first);
  }
  if (isCodeWarrior(context)) return raw;
  if (first === -1) return 'null';
  const member = recordOf(type.owner, context)?.members.find(({ offset }) => offset === first);
  return member?.name ? `&${typeName(type.owner)}::${member.name}` : `offset ${first}`;
}
