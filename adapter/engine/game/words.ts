/** The big-endian word at an offset in some bytes. A DataView is slow to make for so few. */
export function wordOf(bytes: Uint8Array, offset = 0): number {
  let word = 0;
  for (let at = offset; at < offset + 4; at++) word = word * 256 + (bytes[at] ?? 0);
  return word;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** An address or word as it is shown everywhere: `0x80003100`. */
export function hex32(value: number): string {
  return `0x${(value >>> 0).toString(16).padStart(8, '0')}`;
}
