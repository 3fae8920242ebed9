import type { CoreRegisters } from '../target';
import { decodeBranch } from './branch';
import { decode } from './decode';

/** Machine state register bits. */
export const MSR = {
  sleep: 0x40000,
  interrupts: 0x8000,
  float: 0x2000,
  trace: 0x400,
  codeTranslation: 0x20,
  dataTranslation: 0x10,
  recoverable: 0x2,
};

export const VECTOR = { dsi: 0x300, isi: 0x400, alignment: 0x600, program: 0x700, syscall: 0xc00 };

export const TRAP_WORD = 0x7fe00008;

/** The instructions that need care when one is run alone. */
type InstructionKind = 'mfmsr' | 'mtmsr' | 'rfi' | 'sc' | 'trap' | 'float' | 'ordinary';

export const primaryOpcode = (word: number): number => word >>> 26;

export function kindOf(word: number): InstructionKind {
  const name = decode(word)?.name ?? '';
  if (name === 'mfmsr' || name === 'mtmsr' || name === 'rfi' || name === 'sc') return name;
  if (name === 'tw' || name === 'twi') return 'trap';
  return /^(f|ps|lf|stf|m[ft]fs|mcrfs)/.test(name) ? 'float' : 'ordinary';
}

/** Where the instruction at PC can lead, exceptions and `rfi` aside. */
export function successorsOf(word: number, registers: CoreRegisters): number[] {
  const next = (registers.pc + 4) >>> 0;
  const { target = next, conditional } = decodeBranch(word, registers.pc) ?? {};
  const address = typeof target === 'number' ? target : (registers[target] & ~3) >>> 0;
  return conditional ? [address, next] : [address];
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
