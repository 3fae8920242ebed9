/** The big-endian word that some bytes start with. A DataView is slow to make for so few. */
export function wordOf(bytes: Uint8Array): number {
  let word = 0;
  for (let at = 0; at < 4; at++) word = word * 256 + (bytes[at] ?? 0);
  return word;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** An address or word as it is shown everywhere: `0x80003100`. */
export function hex32(value: number): string {
  return `0x${(value >>> 0).toString(16).padStart(8, '0')}`;
}
