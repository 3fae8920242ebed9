import type { CoreRegisters } from '../target';

/** Machine state register bits. */
export const MSR = {
  interrupts: 0x8000,
  float: 0x2000,
  trace: 0x400,
  codeTranslation: 0x20,
  dataTranslation: 0x10,
};

export const VECTOR = { dsi: 0x300, isi: 0x400, alignment: 0x600, program: 0x700, syscall: 0xc00 };

export const TRAP_WORD = 0x7fe00008;

/** The instructions that need care when one is run alone. */
type InstructionKind = 'mfmsr' | 'mtmsr' | 'rfi' | 'sc' | 'trap' | 'float' | 'ordinary';

export const primaryOpcode = (word: number): number => word >>> 26;
export const extendedOpcode = (word: number): number => (word >>> 1) & 0x3ff;
/** rD or rS. */
export const firstRegister = (word: number): number => (word >>> 21) & 31;

const FLOAT_INDEXED = [535, 567, 599, 631, 663, 695, 727, 759, 983];

export function kindOf(word: number): InstructionKind {
  const primary = primaryOpcode(word);
  const extended = extendedOpcode(word);
  if (primary === 3 || (primary === 31 && extended === 4)) return 'trap';
  if (primary === 4 || primary >= 48) return 'float';
  if (primary === 17) return 'sc';
  if (primary === 19 && extended === 50) return 'rfi';
  if (primary !== 31) return 'ordinary';
  if (extended === 83) return 'mfmsr';
  if (extended === 146) return 'mtmsr';
  return FLOAT_INDEXED.includes(extended) ? 'float' : 'ordinary';
}

/** Where the instruction at PC can lead, exceptions and `rfi` aside. */
export function successorsOf(word: number, { pc, lr, ctr }: CoreRegisters): number[] {
  const next = (pc + 4) >>> 0;
  const base = word & 2 ? 0 : pc;
  const primary = primaryOpcode(word);
  if (primary === 18) return [(base + (((word << 6) >> 6) & ~3)) >>> 0];

  let target: number;
  if (primary === 16) target = base + (((word << 16) >> 16) & ~3);
  else if (primary === 19 && extendedOpcode(word) === 16) target = lr & ~3;
  else if (primary === 19 && extendedOpcode(word) === 528) target = ctr & ~3;
  else return [next];
  const always = (firstRegister(word) & 0x14) === 0x14;
  return always ? [target >>> 0] : [target >>> 0, next];
}

/** `b to`, for the address `from`. Undefined beyond its reach of 32 MiB. */
export function encodeBranch(from: number, to: number): number | undefined {
  const distance = to - from;
  if (distance < -0x2000000 || distance >= 0x2000000) return undefined;
  return (0x48000000 | (distance & 0x3fffffc)) >>> 0;
}

export function wordsToBytes(...words: number[]): Buffer {
  const bytes = Buffer.alloc(words.length * 4);
  words.forEach((word, i) => bytes.writeUInt32BE(word >>> 0, i * 4));
  return bytes;
}
