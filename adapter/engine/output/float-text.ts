/** The hex digits of a double's fraction. */
const HEX_PLACES = 13;

/**
 * A magnitude as C's `%f`, `%e` or `%g` prints it. JavaScript's own methods round ties the other
 * way and give up on large numbers, so the digits are worked out exactly.
 */
export function floatText(
  value: number,
  style: string,
  precision: number,
  keepPoint: boolean,
): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : 'inf';
  if (style === 'f') return withPoint(digitsOf(value, precision), precision, keepPoint);
  const places = style === 'e' ? precision : Math.max(precision, 1) - 1;
  const exponent = exponentOf(value, places);
  const trim = (text: string): string =>
    style === 'e' || keepPoint || !text.includes('.') ? text : text.replace(/\.?0*$/, '');
  if (style !== 'e' && exponent >= -4 && exponent <= places) {
    return trim(floatText(value, 'f', places - exponent, keepPoint));
  }
  const mantissa = trim(withPoint(digitsOf(value, places - exponent), places, keepPoint));
  return `${mantissa}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

/** A finite magnitude as `%a` prints it, less its `0x`. With no precision it is exact. */
export function hexFloatText(
  value: number,
  precision: number | undefined,
  keepPoint: boolean,
): string {
  const view = new DataView(new ArrayBuffer(8));
  view.setFloat64(0, value);
  const exponent = value === 0 ? 0 : Math.max(view.getUint16(0) >> 4, 1) - 1023;
  const kept = Math.min(precision ?? HEX_PLACES, HEX_PLACES);
  const whole = BigInt(digitsOf((value / 2 ** exponent) * 16 ** kept, 0));
  const all = whole.toString(16).padStart(kept + 1, '0');
  const fraction = all
    .slice(1)
    .replace(/0+$/, '')
    .padEnd(precision ?? 0, '0');
  const point = fraction || keepPoint ? '.' : '';
  return `${all.charAt(0)}${point}${fraction}p${exponent < 0 ? '' : '+'}${exponent}`;
}

/** The power of ten of the first digit, once rounded to `places` more. */
function exponentOf(value: number, places: number): number {
  if (value === 0) return 0;
  let exponent = Math.floor(Math.log10(value)) - 1;
  while (digitsOf(value, places - exponent).length > places + 1) exponent++;
  return exponent;
}

/** `value` times ten to the `scale`, rounded half to even. */
function digitsOf(value: number, scale: number): string {
  let denominator = 1n;
  let whole = value;
  for (; !Number.isInteger(whole); whole *= 2) denominator *= 2n;
  const numerator = BigInt(whole) * 10n ** BigInt(Math.max(scale, 0));
  denominator *= 10n ** BigInt(Math.max(-scale, 0));
  const quotient = numerator / denominator;
  const excess = 2n * (numerator % denominator) - denominator;
  return String(excess > 0n || (excess === 0n && quotient % 2n === 1n) ? quotient + 1n : quotient);
}

function withPoint(digits: string, places: number, keepPoint: boolean): string {
  if (places === 0) return keepPoint ? `${digits}.` : digits;
  const padded = digits.padStart(places + 1, '0');
  return `${padded.slice(0, -places)}.${padded.slice(-places)}`;
}
