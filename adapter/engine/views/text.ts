import { isUtf8 } from 'node:buffer';
import type { Type } from '../../../symbols/model';
import { sizeOf } from '../../../symbols/model/type-tools';
import { decodeGameText } from '../../../symbols/text';
import { type EvaluationContext, memoryOf } from '../values/context';
import { toWord } from '../values/numbers';
import { readStorage } from '../values/storage';
import { UnavailableError } from '../values/unavailable';
import { startOf, type Value } from '../values/value';

// prettier-ignore
const ESCAPES: Readonly<Record<string, string>> = {
  '\0': '\\0', '\x07': '\\a', '\b': '\\b', '\t': '\\t', '\n': '\\n', '\v': '\\v', '\f': '\\f', '\r': '\\r',
};

export interface GameText {
  /** Up to the terminator. */
  readonly bytes: Uint8Array;
  /** The size of a character. */
  readonly unit: number;
  /** It goes on beyond what was read. */
  readonly cut: boolean;
}

/** The text that starts at `start`, in one read. `count` is the length of the array it is in. */
export async function readText(
  start: Value,
  { character, count = Infinity, limit }: { character: Type; count?: number; limit: number },
  context: EvaluationContext,
): Promise<GameText> {
  const memory = memoryOf(context);
  const unit = sizeOf(character);
  const address = startOf(start);
  let length = Math.min(count, limit) * unit;
  if (address !== undefined && length > 0) {
    length = memory.readableLength(address, length);
    length -= length % unit;
    if (length === 0) throw UnavailableError.unreadable(address);
  }
  const bytes = await readStorage(start.storage, memory, start.offset, length);
  const text = untilTerminator(bytes, unit);
  return { ...text, cut: text.cut && length < count * unit };
}

/** Text in a read-only section, from the program's file: a preview gets it with no round trip. */
export function literalText(
  address: number,
  character: Type,
  limit: number,
  { game }: EvaluationContext,
): GameText | undefined {
  const { program, link = 0 } = game.images.locate(address) ?? {};
  const section = program?.sections.find((s) => link >= s.address && link < s.address + s.size);
  if (!section || section.writable) return undefined;
  const unit = sizeOf(character);
  const bytes = program?.bytesAt(
    link,
    Math.min(limit * unit, section.address + section.size - link),
  );
  return bytes && untilTerminator(bytes, unit);
}

function untilTerminator(bytes: Uint8Array, unit: number): GameText {
  let end = 0;
  while (end + unit <= bytes.length && toWord(bytes.subarray(end, end + unit)) !== 0) end += unit;
  return { bytes: bytes.subarray(0, end), unit, cut: end + unit > bytes.length };
}

/** Undefined for bytes that are neither UTF-8 nor Shift-JIS. */
export function decodeText({ bytes, unit, cut }: GameText): string | undefined {
  if (unit > 1) {
    const points = Array.from({ length: bytes.length / unit }, (_, index) =>
      toWord(bytes.subarray(index * unit, (index + 1) * unit)),
    );
    return points.map((point) => String.fromCodePoint(point > 0x10ffff ? 0xfffd : point)).join('');
  }
  // A cut may fall inside a character.
  const drops = cut ? [0, 1, 2, 3] : [0];
  const candidates = drops.map((drop) => bytes.subarray(0, Math.max(bytes.length - drop, 0)));
  const utf8 = candidates.find((candidate) => isUtf8(candidate));
  if (utf8) return decodeGameText(utf8);
  return candidates.map(decodeGameText).find((text) => !text.includes('\ufffd'));
}

/** As a C string literal, on one line and with nothing that a terminal or editor would act on. */
export function quoteText(text: GameText): string {
  const decoded = decodeText(text);
  const body =
    decoded === undefined
      ? Array.from(text.bytes, (byte) => escapeByte(byte, '"')).join('')
      : escapeText(decoded, '"');
  return `"${body}"${text.cut ? '…' : ''}`;
}

export function quoteCharacter(code: number, size: number): string {
  if (size === 1) return `'${escapeByte(code, "'")}'`;
  return `'${escapeText(String.fromCodePoint(code > 0x10ffff ? 0xfffd : code), "'")}'`;
}

function escapeByte(byte: number, quote: string): string {
  return byte < 0x80 ? escapeText(String.fromCharCode(byte), quote) : `\\x${byte.toString(16)}`;
}

function escapeText(text: string, quote: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\\"']/gu, (character) => {
    if (`"'\\`.includes(character)) {
      return character === quote || character === '\\' ? `\\${character}` : character;
    }
    const code = character.codePointAt(0) ?? 0;
    const [prefix, digits] = code < 0x80 ? ['x', 2] : code <= 0xffff ? ['u', 4] : ['U', 8];
    return ESCAPES[character] ?? `\\${prefix}${code.toString(16).padStart(digits, '0')}`;
  });
}
