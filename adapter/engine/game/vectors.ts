import { holds } from '../../../symbols/model';
import type { MachineState } from './game-state';

const VECTORS_END = 0x3000;

export const isInVector = (pc: number): boolean => pc < VECTORS_END;

/** In a vector or a context switch, where not every thread's stack can be read, or still in a guard. */
export function isBlind({ registers: { pc }, os, abilities }: MachineState): boolean {
  return isInVector(pc) || holds(abilities.spareVectors, pc) || os.codeAt(pc)?.isUnsettled === true;
}
