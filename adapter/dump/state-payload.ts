// The header of a Dolphin save state, and its compression. Its own numbers are little-endian.
import { decompressLz4Raw } from 'hyparquet-compressors/src/lz4.js';
import { asBuffer } from '../../symbols/bytes/byte-reader';
import { UserError } from '../engine/game/errors';
import { damaged, MAX_DUMP_BYTES } from './dump';
import { decompressLzo } from './lzo';

const HEADER_SIZE = 0x18;
/** The cookie is this plus the version of the layout. */
const COOKIE = 0xbaadbabe;
const MAX_VERSION = 1000;
const LZO_CHUNK = 128 * 1024;
const [UNCOMPRESSED, LZ4] = [0, 1];

const broken = (how: string): Error => damaged('save state', how);

export function isSaveState(head: Buffer): boolean {
  if (head.length < HEADER_SIZE + 16) return false;
  const isCookie = (offset: number): boolean =>
    (head.readUInt32LE(offset) - COOKIE) >>> 0 < MAX_VERSION;
  // In an LZO stream the cookie follows the chunk's length and the length of the first literals.
  return head.readUInt32LE(8) === 0
    ? isCookie(HEADER_SIZE)
    : [5, 6].some((skip) => isCookie(HEADER_SIZE + skip));
}

export function payloadOf(file: Buffer): Buffer {
  const lzoSize = file.readUInt32LE(8);
  if (lzoSize !== 0) return fromLzo(file, checked(lzoSize));
  const at = HEADER_SIZE + 8 + file.readUInt32LE(HEADER_SIZE + 4);
  // One that an old Dolphin did not compress has no second header.
  if (at + 20 > file.length || file.readUInt16LE(at) !== 1) return file.subarray(HEADER_SIZE);
  const [compression, size] = [
    file.readUInt16LE(at + 2),
    checked(Number(file.readBigUInt64LE(at + 8))),
  ];
  const rest = file.subarray(at + 16 + file.readUInt32LE(at + 4));
  if (compression === UNCOMPRESSED) return rest;
  if (compression !== LZ4) {
    throw new UserError(
      'The save state is compressed in a way that Antumbra does not know. Ask for a RAM dump.',
    );
  }
  const block = rest.subarray(4, rest.length < 4 ? 0 : 4 + rest.readUInt32LE());
  if (lz4Length(block) !== size) throw broken('it does not unpack to its stated size');
  return asBuffer(decompressLz4Raw(block, size));
}

function checked(size: number): number {
  if (size <= MAX_DUMP_BYTES) return size;
  throw broken(
    `it claims ${Math.round(size / 2 ** 20)} MB, and the limit is ${MAX_DUMP_BYTES / 2 ** 20} MB`,
  );
}

/** The library trusts its input, so a block is measured first. Undefined where it is not sound. */
function lz4Length(block: Uint8Array): number | undefined {
  let [at, length] = [0, 0];
  const count = (field: number): number => {
    for (let byte = field === 15 ? 255 : 0; byte === 255; field += byte) byte = block[at++] ?? 0;
    return field;
  };
  while (at < block.length) {
    const token = block[at++] ?? 0;
    const literals = count(token >> 4);
    [at, length] = [at + literals, length + literals];
    if (at >= block.length) return at === block.length && literals > 0 ? length : undefined;
    const distance = (block[at++] ?? 0) | ((block[at++] ?? 0) << 8);
    if (distance === 0 || distance > length) return undefined;
    length += 4 + count(token & 15);
  }
  return undefined;
}

function fromLzo(file: Buffer, size: number): Buffer {
  const payload = Buffer.alloc(size);
  for (let [at, done] = [HEADER_SIZE, 0]; done < size; done += LZO_CHUNK) {
    const end = at + 4 + (at + 4 <= file.length ? file.readUInt32LE(at) : 0);
    const room = payload.subarray(done, done + LZO_CHUNK);
    if (decompressLzo(file.subarray(at + 4, end), room) !== room.length) {
      throw broken('it does not unpack to its stated size');
    }
    at = end;
  }
  return payload;
}
