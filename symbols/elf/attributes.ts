import type { ElfFile } from './elf-file';

const FLAGS_OFFSET = 36;
const EMBEDDED = 0x80000000;
/** A version, a length, `gnu`, and the tag and length of the attributes of the whole file. */
const HEADER_SIZE = 14;
const STRUCT_RETURN = 12;
const IN_REGISTERS = 1;

/** GCC notes its choice once a visible function returns a small struct. The EABI's is registers. */
export function returnsStructsInRegisters(elf: ElfFile): boolean {
  const section = elf.section('.gnu.attributes');
  const pairs = section ? elf.data(section).subarray(HEADER_SIZE) : Buffer.alloc(0);
  const at = pairs.findIndex((tag, index) => index % 2 === 0 && tag === STRUCT_RETURN);
  if (at >= 0) return pairs[at + 1] === IN_REGISTERS;
  return (elf.source.read(FLAGS_OFFSET, 4).readUInt32BE() & EMBEDDED) !== 0;
}
