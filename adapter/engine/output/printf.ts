import { stripVTControlCharacters } from 'node:util';
import { decodeGameText } from '../../../symbols/text';
import type { Memory } from '../game/game-state';
import { hex32 } from '../game/words';
import type { Arguments } from './arguments';
import { floatText, hexFloatText } from './float-text';

/** In bytes. Text beyond it is cut, and so are widths and precisions. */
const LONGEST_MESSAGE = 4096;
const MOST_FLOAT_DIGITS = 400;
const STRING_CHUNK = 256;

const CONVERSION =
  /%([-+ #0]{0,9})(\*|\d{1,10})?(?:\.(\*|\d{0,10}))?(hh|h|ll|l|L|q|j|z|t)?([diuoxXcspnfFeEgGaA%])/g;
const RADIX: Readonly<Record<string, number>> = { o: 8, x: 16, X: 16, p: 16 };
const BITS: Readonly<Record<string, number>> = { hh: 8, h: 16, ll: 64, L: 64, q: 64, j: 64 };

interface Conversion {
  readonly flags: string;
  readonly width: number;
  readonly precision?: number;
  readonly size: string;
  readonly letter: string;
}

/**
 * C's `printf`, reading the game and never writing to it. Text in and out has one character to a
 * byte, since widths count bytes and the encoding is settled later. What is no conversion stays.
 */
export async function printf(memory: Memory, format: string, args: Arguments): Promise<string> {
  let text = '';
  let done = 0;
  for (const match of format.matchAll(CONVERSION)) {
    if (text.length > LONGEST_MESSAGE) break;
    const [whole, flags = '', widthText = '0', precisionText, size = '', letter = ''] = match;
    const number = async (given: string): Promise<number> =>
      given === '*' ? ((await args.word()) ?? 0) | 0 : Number(given);
    const width = await number(widthText);
    const precision = precisionText === undefined ? -1 : await number(precisionText);
    const conversion = {
      flags: width < 0 ? `${flags}-` : flags,
      width: Math.min(Math.abs(width), LONGEST_MESSAGE),
      precision: precision < 0 ? undefined : Math.min(precision, LONGEST_MESSAGE),
      size,
      letter,
    };
    text += format.slice(done, match.index);
    text += (await convert(memory, conversion, args)) ?? '<unreadable>';
    done = match.index + whole.length;
  }
  text += format.slice(done);
  return text.length > LONGEST_MESSAGE ? `${text.slice(0, LONGEST_MESSAGE)}...\n` : text;
}

/** Up to `limit` bytes of a C string, or undefined where it starts outside memory. */
export async function readString(
  memory: Memory,
  address: number,
  limit: number,
): Promise<string | undefined> {
  if (memory.readableLength(address, 1) === 0) return undefined;
  let text = '';
  while (text.length < limit) {
    const at = address + text.length;
    const length = memory.readableLength(at, Math.min(STRING_CHUNK, limit - text.length));
    const bytes = length > 0 ? await memory.read(at, length) : undefined;
    if (!bytes) break;
    const end = bytes.indexOf(0);
    text += String.fromCharCode(...bytes.subarray(0, end < 0 ? undefined : end));
    if (end >= 0) break;
  }
  return text;
}

async function convert(
  memory: Memory,
  conversion: Conversion,
  args: Arguments,
): Promise<string | undefined> {
  const { letter, size, precision } = conversion;
  if (letter === '%') return '%';
  if ('fega'.includes(letter.toLowerCase())) {
    const value = await args.double();
    return value === undefined ? undefined : convertFloat(value, conversion);
  }
  const isLong = BITS[size] === 64 && 'diuoxX'.includes(letter);
  const value = await (isLong ? args.doubleWord() : args.word());
  if (value === undefined) return undefined;
  if (letter === 'n') return '';
  if (letter === 'c') return pad('', String.fromCharCode(Number(value) & 0xff), conversion);
  if (letter !== 's') return convertInteger(BigInt(value), conversion);
  const address = Number(value);
  if (size === 'l') return `<wide string at ${hex32(address)}>`;
  const text = await readString(memory, address, precision ?? LONGEST_MESSAGE + 1);
  return pad('', text ?? (address === 0 ? '(null)' : `<unreadable ${hex32(address)}>`), conversion);
}

function convertInteger(raw: bigint, conversion: Conversion): string {
  const { letter, flags, precision, size } = conversion;
  if (letter === 'p') return pad('', hex32(Number(raw)), conversion);
  const isSigned = letter === 'd' || letter === 'i';
  const bits = BITS[size] ?? 32;
  const value = isSigned ? BigInt.asIntN(bits, raw) : BigInt.asUintN(bits, raw);
  const magnitude = (value < 0n ? -value : value).toString(RADIX[letter] ?? 10);
  let digits = (value === 0n && precision === 0 ? '' : magnitude).padStart(precision ?? 0, '0');
  let prefix = isSigned ? signOf(value < 0n, flags) : '';
  if (flags.includes('#') && letter === 'o' && !digits.startsWith('0')) digits = `0${digits}`;
  if (flags.includes('#') && RADIX[letter] === 16 && value !== 0n) prefix = '0x';
  const text = pad(prefix, digits, conversion, precision === undefined);
  return letter === 'X' ? text.toUpperCase() : text;
}

function convertFloat(value: number, conversion: Conversion): string {
  const { letter, flags, precision } = conversion;
  const style = letter.toLowerCase();
  const [magnitude, keepPoint] = [Math.abs(value), flags.includes('#')];
  const isHex = style === 'a' && Number.isFinite(value);
  const digits = isHex
    ? hexFloatText(magnitude, precision, keepPoint)
    : floatText(magnitude, style, Math.min(precision ?? 6, MOST_FLOAT_DIGITS), keepPoint);
  const sign = signOf(value < 0 || Object.is(value, -0), flags);
  const text = pad(isHex ? `${sign}0x` : sign, digits, conversion, Number.isFinite(value));
  return letter === style ? text : text.toUpperCase();
}

function signOf(isNegative: boolean, flags: string): string {
  if (isNegative) return '-';
  return ['+', ' '].find((flag) => flags.includes(flag)) ?? '';
}

function pad(
  prefix: string,
  body: string,
  { flags, width }: Conversion,
  takesZeros = false,
): string {
  if (flags.includes('-')) return (prefix + body).padEnd(width);
  if (takesZeros && flags.includes('0')) return prefix + body.padStart(width - prefix.length, '0');
  return (prefix + body).padStart(width);
}

/** What a printf-like call would print. The format is an address in the game, or our own text. */
export async function formatMessage(
  memory: Memory,
  format: number | string,
  args: Arguments,
): Promise<string> {
  const text =
    typeof format === 'string' ? format : await readString(memory, format, LONGEST_MESSAGE + 1);
  if (text === undefined) return `<unreadable format ${hex32(Number(format))}>\n`;
  return gameText(await printf(memory, text, args));
}

/** Text that the game has formatted itself. */
export async function rawText(memory: Memory, address = 0, length = 0): Promise<string> {
  const bytes = await memory.read(address, Math.min(length, LONGEST_MESSAGE));
  const text = bytes
    ? gameText(Buffer.from(bytes).toString('latin1'))
    : `<unreadable ${hex32(address)}>\n`;
  return bytes && length > LONGEST_MESSAGE ? `${text}…\n` : text;
}

/** Games colour their logs with escape codes, which must not reach a terminal. It takes bytes. */
export function gameText(bytes: string): string {
  const decoded = decodeGameText(Buffer.from(bytes, 'latin1'));
  return stripVTControlCharacters(decoded).replace(/[^\P{Cc}\n\t]/gu, '');
}
