import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { openElf, type ElfFile } from '../elf';
import { isFile } from '../files';
import type { Warn } from '../model';
import { decodeToolText } from '../text';
import { orWarn } from './warnings';

/** The file that `objcopy --add-gnu-debuglink` names, which holds what `strip` took away. */
export function linkedDebugFile(elf: ElfFile, warn: Warn): ElfFile | undefined {
  const section = elf.section('.gnu_debuglink');
  const link = section && !elf.section('.debug_info') ? elf.data(section) : undefined;
  if (!link || link.length < 8 || link.indexOf(0) < 1) return undefined;
  const name = basename(decodeToolText(link.subarray(0, link.indexOf(0))));
  const folder = dirname(elf.path);
  const present = [join(folder, name), join(folder, '.debug', name)].filter(
    (path) => path !== elf.path && isFile(path),
  );
  for (const path of present) {
    const file = orWarn(warn, () => {
      const opened = openElf(path);
      return checksumOf(opened) === link.readUInt32BE(link.length - 4) ? opened : undefined;
    });
    if (file) return file;
  }
  warn(
    present[0]
      ? `${present[0]} is of another build than ${elf.path}, so it is not used. Build both again.`
      : `${elf.path} keeps its debug info in ${name}. Put that file beside it.`,
  );
  return undefined;
}

/** A gzip stream ends in the same CRC-32, and `zlib.crc32` is missing from Node before 20.15. */
function checksumOf({ source }: ElfFile): number {
  const stream = gzipSync(source.read(0, source.size), { level: 0 });
  return stream.readUInt32LE(stream.length - 8);
}
