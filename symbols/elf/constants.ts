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
  addr24: 2,
  addr16: 3,
  addr16Lo: 4,
  addr16Hi: 5,
  addr16Ha: 6,
  addr14: 7,
  addr14Taken: 8,
  addr14NotTaken: 9,
  rel24: 10,
  rel14: 11,
  rel14Taken: 12,
  rel14NotTaken: 13,
  pltRel24: 18,
  local24Pc: 23,
  uaddr32: 24,
  uaddr16: 25,
  rel32: 26,
  sdaRel16: 32,
  sda21: 109,
} as const;

const R = RelocationType;

/** Those that fill in half a word. */
export const HALF_WORD_RELOCATIONS: readonly number[] = [
  R.addr16,
  R.addr16Lo,
  R.addr16Hi,
  R.addr16Ha,
  R.uaddr16,
  R.sdaRel16,
];
/** Those of a branch by its distance: a conditional one, and any other. */
export const SHORT_BRANCH_RELOCATIONS: readonly number[] = [R.rel14, R.rel14Taken, R.rel14NotTaken];
export const LONG_BRANCH_RELOCATIONS: readonly number[] = [R.rel24, R.pltRel24, R.local24Pc];
