import type { EnumType, Type } from '../../../symbols/model';
import { resolveType } from '../../../symbols/model/type-tools';
import { isCharacter, isFloat, isIntegral, isSigned } from './builtin-types';
import { floatText, toFloat, toUnsigned } from './numbers';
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
