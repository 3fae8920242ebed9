import { SymbolError } from '../errors';

const HEADER_SIZE = 16;
/** More than the Wii's memory. */
const MAX_UNPACKED_SIZE = 96 * 1024 * 1024;

/** Nintendo's compression, in which many discs store their modules. */
export function isYaz0(bytes: Buffer): boolean {
  return bytes.length >= HEADER_SIZE && bytes.toString('latin1', 0, 4) === 'Yaz0';
}

/** Unpacks a file, or only its first `limit` bytes. */
export function unpackYaz0(packed: Buffer, path: string, limit = Infinity): Buffer {
  const damaged = (): SymbolError =>
    new SymbolError(`${path} is compressed, and truncated or damaged. Extract it again.`);
  const size = Math.min(packed.readUInt32BE(4), limit);
  // Three bytes unpack to 273 at the most.
  if (size > Math.min(MAX_UNPACKED_SIZE, packed.length * 91)) throw damaged();
  const unpacked = Buffer.alloc(size);
  let from = HEADER_SIZE;
  const next = (): number => {
    const byte = packed[from++];
    if (byte === undefined) throw damaged();
    return byte;
  };
  for (let to = 0, flags = 0, bit = 0; to < size; bit >>= 1) {
    if (bit === 0) [flags, bit] = [next(), 0x80];
    if (flags & bit) {
      unpacked[to++] = next();
      continue;
    }
    const code = (next() << 8) | next();
    const distance = (code & 0xfff) + 1;
    const end = Math.min(size, to + (code >> 12 ? (code >> 12) + 2 : next() + 0x12));
    if (distance > to) throw damaged();
    for (; to < end; to++) unpacked[to] = unpacked[to - distance] ?? 0;
  }
  return unpacked;
}
