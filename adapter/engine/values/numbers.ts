// Big-endian numbers of any width.
import { viewOf } from '../game/words';

export function toUnsigned(bytes: Uint8Array): bigint {
  if (bytes.length <= 4) return BigInt(toWord(bytes));
  return bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
}

/** The last four bytes, or fewer, as an unsigned number. */
export function toWord(bytes: Uint8Array): number {
  let word = 0;
  for (const byte of bytes) word = (word << 8) | byte;
  return word >>> 0;
}

/** Wraps in two's complement. */
export function fromInteger(value: bigint, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let at = size - 1; at >= 0; at--, value >>= 8n) bytes[at] = Number(value & 0xffn);
  return bytes;
}

/** A float, a double, or GCC's long double, which is the sum of two doubles. */
export function toFloat(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  if (bytes.length === 4) return view.getFloat32(0);
  const rest = bytes.length === 16 ? view.getFloat64(8) : 0;
  return rest === 0 ? view.getFloat64(0) : view.getFloat64(0) + rest;
}

export function fromFloat(value: number, size: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(size));
  if (size === 4) view.setFloat32(0, value);
  else view.setFloat64(0, value);
  return new Uint8Array(view.buffer);
}

/** The shortest text that reads back as the same float or double. */
export function floatText(value: number, size: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value > 0 ? 'inf' : '-inf';
  if (Object.is(value, -0)) return '-0';
  for (let digits = 1; size === 4 && digits <= 9; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return String(shorter);
  }
  return String(value);
}
