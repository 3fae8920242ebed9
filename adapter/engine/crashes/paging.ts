import { holds } from '../../../symbols/model';
import { decodeBranch } from '../../ppc/branch';
import type { Halt } from '../machine';
import type { Exception } from './fault';

/** Where the SDK's virtual memory library pages ARAM in, on demand. */
const SDK_PAGED = { start: 0x7e000000, end: 0x80000000 };
const LOW_MEMORY = 0x80000000;
/** An OS sets it in each segment that has no pages. */
const DIRECT_STORE = 0x80000000;

/** Whether a fault lies in memory that the game pages in itself, and so was taken on purpose. */
export async function isPageFault(
  halt: Halt,
  { filter, vector }: Exception,
  address: number,
): Promise<boolean> {
  const segment = address >>> 28;
  // A null pointer is a crash in every game, whatever its first segment's register holds.
  if ((filter !== 'dsi' && filter !== 'isi') || segment === 0) return false;
  const [pageTable = 0, segmentRegister = DIRECT_STORE, first = 0] = await Promise.all([
    halt.specialRegister('sdr1'),
    halt.specialRegister(`sr${segment}`),
    halt.memory.readWord(LOW_MEMORY + vector),
  ]);
  if (pageTable !== 0 && !(segmentRegister & DIRECT_STORE)) return true;
  // That library puts a jump to itself at the head of the vector.
  return holds(SDK_PAGED, address) && decodeBranch(first, vector) !== undefined;
}
