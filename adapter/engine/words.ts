/** The big-endian word that some bytes start with. A DataView is slow to make for so few. */
export function wordOf(bytes: Uint8Array): number {
  let word = 0;
  for (let at = 0; at < 4; at++) word = word * 256 + (bytes[at] ?? 0);
  return word;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
