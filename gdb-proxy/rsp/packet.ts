/** Packets are held as Latin-1 text: one character for each byte on the wire. */

export const INTERRUPT = '\x03';

export function checksumOf(text: string): number {
  let sum = 0;
  if (text.length < 256) for (let i = 0; i < text.length; i++) sum += text.charCodeAt(i);
  // A long one is made of pieces, and much slower to index than its bytes.
  else
    for (let bytes = Buffer.from(text, 'latin1'), i = 0; i < bytes.length; i++)
      sum += bytes[i] ?? 0;
  return sum & 0xff;
}

/** `$payload#checksum`, with the characters that the framing reserves escaped. */
export function framePacket(payload: string): string {
  const body = payload.replace(/[$#}*]/g, (c) => `}${String.fromCharCode(c.charCodeAt(0) ^ 0x20)}`);
  return `$${body}#${checksumOf(body).toString(16).padStart(2, '0')}`;
}

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
}

export function wordToHex(word: number): string {
  return (word >>> 0).toString(16).padStart(8, '0');
}

/** Undefined unless the text is whole bytes. That tells data from errors such as `E00`. */
export function fromHex(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'hex');
  return bytes.length * 2 === text.length ? bytes : undefined;
}

/** Text from a stub, made safe and short enough to put in a message or a log. */
export function printable(text: string, limit = 60): string {
  const shown = text
    .slice(0, limit)
    .replace(/[^ -~]/g, (c) => `\\x${c.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return text.length > limit ? `${shown}… (${text.length} characters)` : shown;
}
