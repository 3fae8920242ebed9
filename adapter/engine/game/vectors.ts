import type { MachineState } from './game-state';

const VECTORS_END = 0x3000;

export const isInVector = (pc: number): boolean => pc < VECTORS_END;

/** In a vector or a context switch, where not every thread's stack can be read. */
export function isBlind({ registers: { pc }, os }: MachineState): boolean {
  return isInVector(pc) || os.codeAt(pc)?.isUnsettled === true;
}
