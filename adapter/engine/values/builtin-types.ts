import type { PointerType, ScalarType, Type } from '../../../symbols/model';
import { resolveType, VOID } from '../../../symbols/model/type-tools';

function scalar(
  name: string,
  size: number,
  signed: boolean,
  encoding: ScalarType['encoding'] = 'integer',
): ScalarType {
  return { kind: 'scalar', name, size, signed, encoding };
}

export const BOOL = scalar('bool', 1, false, 'bool');
export const INT = scalar('int', 4, true);
export const UNSIGNED = scalar('unsigned int', 4, false);
export const LONG = scalar('long', 4, true);
export const UNSIGNED_LONG = scalar('unsigned long', 4, false);
export const LONG_LONG = scalar('long long', 8, true);
export const UNSIGNED_LONG_LONG = scalar('unsigned long long', 8, false);
export const FLOAT = scalar('float', 4, true, 'float');
export const DOUBLE = scalar('double', 8, true, 'float');
export const U8 = scalar('u8', 1, false);
export const U32 = scalar('u32', 4, false);

/** Plain `char` is signed for CodeWarrior and unsigned for GCC. */
export function plainChar(signed: boolean): ScalarType {
  return scalar('char', 1, signed, 'char');
}

/** The types spelled with several keywords, in their shortest form, and the like. */
export const KEYWORD_TYPES: ReadonlyMap<string, ScalarType> = byName([
  BOOL,
  scalar('signed char', 1, true, 'char'),
  scalar('unsigned char', 1, false, 'char'),
  scalar('short', 2, true),
  scalar('unsigned short', 2, false),
  INT,
  UNSIGNED,
  LONG,
  UNSIGNED_LONG,
  LONG_LONG,
  UNSIGNED_LONG_LONG,
  FLOAT,
  DOUBLE,
]);

/** The SDK's and <stdint.h>'s names, which DWARF 1 loses. */
export const SHORT_TYPES: ReadonlyMap<string, ScalarType> = byName([
  ...[8, 16, 32, 64].flatMap((bits) => [
    scalar(`u${bits}`, bits / 8, false),
    scalar(`s${bits}`, bits / 8, true),
    scalar(`uint${bits}_t`, bits / 8, false),
    scalar(`int${bits}_t`, bits / 8, true),
  ]),
  scalar('f32', 4, true, 'float'),
  scalar('f64', 8, true, 'float'),
  scalar('size_t', 4, false),
  scalar('uintptr_t', 4, false),
]);

function byName(types: ScalarType[]): Map<string, ScalarType> {
  return new Map(types.map((type) => [type.name, type]));
}

export function pointerTo(target: Type): PointerType {
  return { kind: 'pointer', sigil: '*', target };
}

export const UNKNOWN_FUNCTION: Type = {
  kind: 'function',
  returns: VOID,
  parameters: [],
  variadic: false,
};

const NO_TYPE = '<no type>';

/** Stands for the type of a symbol that has no debug info. */
export function untyped(size: number): ScalarType {
  return scalar(NO_TYPE, size, false, 'opaque');
}

export function isUntyped(type: Type): boolean {
  return type.kind === 'scalar' && type.name === NO_TYPE;
}

export function isFloat(type: Type): boolean {
  const resolved = resolveType(type);
  return (
    resolved.kind === 'scalar' &&
    resolved.encoding === 'float' &&
    [4, 8, 16].includes(resolved.size)
  );
}

/** Integers, characters, booleans and enums. */
export function isIntegral(type: Type): boolean {
  const resolved = resolveType(type);
  if (resolved.kind !== 'scalar' && resolved.kind !== 'enum') return false;
  if (resolved.size < 1 || resolved.size > 16) return false;
  return resolved.kind === 'enum' || !['float', 'opaque'].includes(resolved.encoding);
}

export function isSigned(type: Type): boolean {
  const resolved = resolveType(type);
  return 'signed' in resolved && resolved.signed;
}

/** A character of text. `signed char` and `unsigned char` are a game's `s8` and `u8`. */
export function isCharacter(type: Type): boolean {
  const resolved = resolveType(type);
  return (
    resolved.kind === 'scalar' &&
    [1, 2, 4].includes(resolved.size) &&
    /^(?:char|wchar_t|char\d+_t)$/.test(resolved.name)
  );
}
