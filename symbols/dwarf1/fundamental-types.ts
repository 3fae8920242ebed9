import type { ScalarType, Type } from '../model';
import { VOID } from '../model/type-tools';

function scalar(
  name: string,
  size: number,
  encoding: ScalarType['encoding'],
  signed: boolean,
): ScalarType {
  return { kind: 'scalar', name, size, encoding, signed };
}

/** A type has one code for `T`, the next for `signed T` and the next for `unsigned T`. */
function integers(code: number, step: number, name: string, size: number): [number, Type][] {
  const signed = scalar(name, size, 'integer', true);
  return [
    [code, signed],
    [code + step, signed],
    [code + 2 * step, scalar(`unsigned ${name}`, size, 'integer', false)],
  ];
}

export const BOOL = scalar('bool', 1, 'bool', false);
/** Also what the compiler writes for `bool`. */
export const UNSIGNED_CHAR = scalar('unsigned char', 1, 'char', false);
/** Stands for what cannot be decoded. It has no size, so no value is made up for it. */
export const UNKNOWN_TYPE = scalar('<unknown type>', 0, 'opaque', false);

const FUNDAMENTAL_TYPES = new Map<number, Type>([
  [0x00, scalar('wchar_t', 2, 'char', false)],
  [0x01, scalar('char', 1, 'char', true)],
  [0x02, scalar('signed char', 1, 'char', true)],
  [0x03, UNSIGNED_CHAR],
  ...integers(0x04, 1, 'short', 2),
  ...integers(0x07, 1, 'int', 4),
  ...integers(0x0a, 1, 'long', 4),
  [0x0d, { kind: 'pointer', sigil: '*', target: VOID }],
  [0x0e, scalar('float', 4, 'float', true)],
  [0x0f, scalar('double', 8, 'float', true)],
  [0x10, scalar('long double', 8, 'float', true)],
  [0x14, VOID],
  [0x15, BOOL],
  ...integers(0x8008, 0x100, 'long long', 8),
  [0xa510, scalar('__int128', 16, 'opaque', true)],
  [0xac00, scalar('__vec2x32float__', 8, 'opaque', true)],
]);

export function fundamentalType(code: number): Type {
  return FUNDAMENTAL_TYPES.get(code) ?? UNKNOWN_TYPE;
}
