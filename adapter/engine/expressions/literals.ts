import type { ScalarType } from '../../../symbols/model';
import {
  DOUBLE,
  FLOAT,
  INT,
  LONG,
  LONG_LONG,
  UNSIGNED,
  UNSIGNED_LONG,
  UNSIGNED_LONG_LONG,
} from '../values/builtin-types';
import { floatValue, integerValue, type Value } from '../values/value';
import type { Token, Tokens } from './tokens';

const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/;
const REAL = /^((?:\d+\.\d*|\.\d+)(?:e[-+]?\d+)?|\d+e[-+]?\d+)([fl]?)$/;
const BY_RANK = [
  [INT, UNSIGNED],
  [LONG, UNSIGNED_LONG],
  [LONG_LONG, UNSIGNED_LONG_LONG],
];
// prettier-ignore
const ESCAPES: Readonly<Record<string, number>> = {
  a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27, '"': 34, "'": 39, '?': 63, '\\': 92,
};

export function numberLiteral(token: Token, tokens: Tokens): Value {
  const text = token.text.toLowerCase().replaceAll("'", '');
  const [, real, precision] = REAL.exec(text) ?? [];
  if (real) return floatValue(precision === 'f' ? FLOAT : DOUBLE, Number(real));
  const [, digits, suffix = ''] = INTEGER.exec(text) ?? [];
  if (!digits) {
    const hint = /^[\da-f]+$/.test(text) && !/^\d+f$/.test(text) ? ' Hex starts with 0x.' : '';
    return tokens.fail(`This is not a number.${hint}`, token);
  }
  const value = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  const type = integerType(value, suffix, /^[1-9]/.test(digits));
  return type ? integerValue(type, value) : tokens.fail('This does not fit in 64 bits.', token);
}

/** C's rule: the first type that holds it, where a decimal number stays signed if it can. */
function integerType(value: bigint, suffix: string, isDecimal: boolean): ScalarType | undefined {
  const wantsUnsigned = suffix.includes('u');
  const allowed = BY_RANK.slice(suffix.replace('u', '').length)
    .flat()
    .filter(({ signed }) => (signed ? !wantsUnsigned : wantsUnsigned || !isDecimal));
  return [...allowed, UNSIGNED_LONG_LONG].find(
    ({ size, signed }) => value < 1n << BigInt(size * 8 - Number(signed)),
  );
}

/** The bytes between the quotes. Characters beyond ASCII come as UTF-8. */
export function quotedBytes(token: Token, tokens: Tokens): Uint8Array {
  const pieces =
    token.text.slice(1, -1).match(/\\(?:x[\da-fA-F]{1,2}|[0-7]{1,3}|.)|[^\\]+/gs) ?? [];
  const bytes = pieces.flatMap((piece) => {
    if (!piece.startsWith('\\')) return [...Buffer.from(piece)];
    const escape = piece.slice(1);
    const code = escape.startsWith('x') ? parseInt(escape.slice(1), 16) : parseInt(escape, 8);
    return ESCAPES[escape] ?? (code <= 0xff ? code : tokens.fail('An escape is not valid.', token));
  });
  return Uint8Array.from(bytes);
}
