import { isUtf8 } from 'node:buffer';

/** Text from a game: UTF-8 where it is valid, else Shift-JIS. */
export function decodeGameText(bytes: Uint8Array): string {
  return isUtf8(bytes) ? asBuffer(bytes).toString('utf8') : decodeShiftJis(bytes);
}

/**
 * A name or a line that a tool copied in its system's code page: UTF-8, Shift-JIS or Windows-1252.
 * Read as Shift-JIS, the `é` of `Café\main.c` would swallow the backslash.
 */
export function decodeToolText(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return asBuffer(bytes).toString('utf8');
  const japanese = decodeShiftJis(bytes);
  return looksJapanese(japanese, bytes) ? japanese : new TextDecoder('windows-1252').decode(bytes);
}

/**
 * A text file, however it was saved: with or without a byte-order mark, in UTF-8, UTF-16, UTF-32,
 * Shift-JIS or Windows-1252. Every line break comes out as `\n`.
 */
export function decodeTextFile(bytes: Uint8Array): string {
  const text = decodeWide(bytes) ?? decodeNarrow(asBuffer(bytes));
  // Files joined end to end carry a mark each, and DOS tools end a file with Ctrl-Z.
  const bare = text.replaceAll('\ufeff', '').replaceAll('\x1a', '');
  return bare.replace(/\r\r\n|\r\n?/g, '\n');
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function decodeShiftJis(bytes: Uint8Array): string {
  // ICU's table permutes three control codes, which stand for themselves in a game.
  const original: Record<string, string> = { '\x1c': '\x1a', '\x7f': '\x1c', '\x1a': '\x7f' };
  const decoder = new TextDecoder('shift_jis');
  const text = decoder.decode(bytes);
  if (decoder.decode(Uint8Array.of(0x7f)) === '\x7f') return text;
  return text.replace(/\p{Cc}/gu, (control) => original[control] ?? control);
}

function decodeNarrow(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  // Line by line, since a linker copies each name in whatever encoding it was given.
  const lines = bytes.toString('latin1').split('\n');
  return lines.map((line) => decodeToolText(Buffer.from(line, 'latin1'))).join('\n');
}

/**
 * An accented letter and its neighbour can pass for a rare kanji. Kana and the common kanji start
 * with a byte from 0x81 to 0x9f instead, where Windows-1252 has little but punctuation.
 */
function looksJapanese(decoded: string, bytes: Uint8Array): boolean {
  if (decoded.includes('\ufffd')) return false;
  return bytes.some((byte) => byte > 0x80 && byte < 0xa0) || /[\u0080-\uffff]{2}/.test(decoded);
}

/** UTF-16 and UTF-32, known by their mark or by where the zero bytes of ASCII text fall. */
function decodeWide(bytes: Uint8Array): string | undefined {
  const head = asBuffer(bytes.subarray(0, 1024));
  const mark = head.toString('hex', 0, 4);
  const mostlyZero = (first: number, step: number): boolean => {
    let zeros = 0;
    for (let at = first; at < head.length; at += step) if (head[at] === 0) zeros++;
    return zeros * step * 2 > head.length;
  };
  if (mark === 'fffe0000' || mark === '0000feff') return decodeUtf32(bytes, mark === 'fffe0000');
  const littleEndian = mark.startsWith('fffe') || (mostlyZero(1, 2) && !mostlyZero(0, 2));
  const bigEndian = mark.startsWith('feff') || (mostlyZero(0, 2) && !mostlyZero(1, 2));
  if (!littleEndian && !bigEndian) return undefined;
  const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  return (littleEndian ? units : units.swap16()).toString('utf16le');
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length >>> 2 }, (_, index) => {
    const point = view.getUint32(index * 4, littleEndian);
    return point <= 0x10ffff ? String.fromCodePoint(point) : '\ufffd';
  }).join('');
}
