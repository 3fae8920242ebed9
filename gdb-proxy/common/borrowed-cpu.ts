import { MSR, wordsToBytes } from '../ppc/instruction';
import type { RegisterName } from '../target';

/** What `borrowCpu` needs of a stub. Writes take effect in order, without being waited for. */
export interface StoppedCpu {
  readRegister(name: RegisterName): Promise<number | undefined>;
  writeRegister(name: RegisterName, value: number): void;
  readCode(address: number, length: number): Promise<Uint8Array>;
  writeCode(address: number, bytes: Uint8Array): void;
}

export interface BorrowedCpu {
  /** Where the code lies. */
  readonly start: number;
  readonly msr: number;
  /** Makes the next resume run the code from one of its words. */
  enter(word: number): void;
  restore(): void;
}

/**
 * Puts our own code in place of a stopped game's next instructions. It runs with interrupts masked,
 * since one that is due would run the game's code. `restore` puts back the code and `registers`.
 */
export async function borrowCpu(
  cpu: StoppedCpu,
  code: readonly number[],
  registers: readonly RegisterName[],
): Promise<BorrowedCpu> {
  const [start = 0, msr = 0] = await Promise.all([cpu.readRegister('pc'), cpu.readRegister('msr')]);
  const names = [...registers, 'msr', 'pc'] as const;
  const [original, ...values] = await Promise.all([
    cpu.readCode(start, 4 * code.length),
    ...names.map((name) => cpu.readRegister(name)),
  ]);
  let isInPlace = false;
  return {
    start,
    msr,
    enter(word) {
      if (!isInPlace) cpu.writeCode(start, wordsToBytes(...code));
      isInPlace = true;
      cpu.writeRegister('msr', msr & ~MSR.interrupts);
      cpu.writeRegister('pc', start + 4 * word);
    },
    restore() {
      names.forEach((name, index) => cpu.writeRegister(name, values[index] ?? 0));
      cpu.writeCode(start, original);
    },
  };
}
