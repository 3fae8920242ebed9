export const FILE_HEADER_SIZE = 52;
export const PROGRAM_HEADER_SIZE = 32;
export const SECTION_HEADER_SIZE = 40;
export const SYMBOL_SIZE = 16;

export const SectionType = {
  null: 0,
  progbits: 1,
  symtab: 2,
  strtab: 3,
  rela: 4,
  nobits: 8,
  rel: 9,
  group: 17,
  symtabShndx: 18,
} as const;

export const SectionFlag = {
  write: 0x1,
  alloc: 0x2,
  exec: 0x4,
  infoLink: 0x40,
  group: 0x200,
  tls: 0x400,
  compressed: 0x800,
} as const;

/** Section numbers that name no section. */
export const SectionIndex = {
  undefined: 0,
  firstReserved: 0xff00,
  absolute: 0xfff1,
  /** The real number is too big for its field, and is kept elsewhere. */
  extended: 0xffff,
} as const;

export const RelocationType = {
  addr32: 1,
  addr16: 3,
  uaddr32: 24,
  uaddr16: 25,
  rel32: 26,
} as const;
