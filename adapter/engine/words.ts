// Without a DataView, which is slow to make for a few bytes.

/** The big-endian word that some bytes start with. */
export function wordOf(bytes: Uint8Array): number {
  let word = 0;
  for (let at = 0; at < 4; at++) word = word * 256 + (bytes[at] ?? 0);
  return word;
}

export function wordBytes(word: number): Uint8Array {
  return Uint8Array.of(word >>> 24, word >>> 16, word >>> 8, word);
}
