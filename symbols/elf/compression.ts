import { inflateSync } from 'node:zlib';
import { ByteReader } from '../bytes/byte-reader';
import { SymbolError } from '../errors';
import { SectionFlag } from './constants';
import type { ElfSection } from './headers';

const MAX_INFLATED_BYTES = 1024 * 1024 * 1024;
const ZLIB = 1;

/** A section's true contents, whether it is plain, `SHF_COMPRESSED` or an older `.zdebug_*`. */
export function decompress(section: ElfSection, stored: Buffer, what: string): Buffer {
  const reader = new ByteReader(stored, what);
  let size: number;
  if (section.flags & SectionFlag.compressed) {
    if (reader.u32() !== ZLIB) {
      throw new SymbolError(`${what} is compressed, but not with zlib. Build with -gz=zlib.`);
    }
    size = reader.u32();
    reader.skip(4);
  } else if (section.name.startsWith('.zdebug') && stored.toString('latin1', 0, 4) === 'ZLIB') {
    reader.skip(4);
    size = Number(reader.u64());
  } else {
    return stored;
  }
  if (size > MAX_INFLATED_BYTES) throw reader.damaged('it claims to hold more than 1 GiB');
  try {
    return inflateSync(reader.bytes(reader.remaining), { maxOutputLength: Math.max(size, 1) });
  } catch {
    throw reader.damaged('it cannot be decompressed');
  }
}
