// LZO1X, as the Linux kernel's documentation describes the stream. The libraries for it are native
// code or under the GPL.

const END_OF_STREAM = 0x4000;

/** Fills `output` from its start, and gives the length. Undefined where the stream is not sound. */
export function decompressLzo(input: Uint8Array, output: Uint8Array): number | undefined {
  let [at, length] = [0, 0];
  const next = (): number => input[at++] ?? 1;
  /** A field of zero goes on in the bytes that follow. */
  const count = (field: number, most: number): number => {
    if (field !== 0) return field;
    const start = at;
    while (input[at] === 0) at++;
    return most + 255 * (at - start) + next();
  };
  const copyLiterals = (size: number): void => {
    if (at + size > input.length || length + size > output.length) at = Infinity;
    else if (size > 16) output.set(input.subarray(at, (at += size)), (length += size) - size);
    else while (size-- > 0) output[length++] = next();
  };

  // How many literals came last, with 4 for more than three.
  let literals = (input[0] ?? 0) > 17 ? next() - 17 : 0;
  copyLiterals(literals);
  while (at < input.length) {
    const code = next();
    if (code < 16 && literals === 0) {
      copyLiterals((literals = 3 + count(code, 15)));
      continue;
    }
    let size: number, distance: number;
    if (code < 16 || code >= 64) {
      const isShort = code < 16;
      size = isShort ? (literals > 3 ? 3 : 2) : 1 + (code >> 5);
      distance = isShort
        ? (next() << 2) + (code >> 2) + (literals > 3 ? 2049 : 1)
        : (next() << 3) + ((code >> 2) & 7) + 1;
      literals = code & 3;
    } else {
      size = 2 + (code >= 32 ? count(code & 31, 31) : count(code & 7, 7));
      const half = next() | (next() << 8);
      distance = (half >> 2) + (code >= 32 ? 1 : END_OF_STREAM + ((code & 8) << 11));
      if (code < 32 && distance === END_OF_STREAM) return at === input.length ? length : undefined;
      literals = half & 3;
    }
    if (distance > length || length + size > output.length) return undefined;
    if (distance === 1) output.fill(output[length - 1] ?? 0, length, (length += size));
    else for (; size > 0; size--, length++) output[length] = output[length - distance] ?? 0;
    copyLiterals(literals);
  }
  return undefined;
}
