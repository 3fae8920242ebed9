import { holds } from '../../../symbols/model';
import { decodeBranch } from '../../ppc/branch';
import type { Halt } from '../machine';
import type { Reason, StopCause } from '../reason';
import { CrashView } from './crash-view';
import { causeOfFault, EXCEPTIONS, SRR1_TRAP, type Exception } from './fault';
import { causeAtInstruction, returnToTrap } from './traps';

/** Where the SDK's virtual memory library pages ARAM in, on demand. */
const PAGED = { start: 0x7e000000, end: 0x80000000 };
const LOW_MEMORY = 0x80000000;

/** Breakpoints on the vectors themselves, which need no symbols. */
export function vectorReasons(enabled: readonly Exception[]): Reason[] {
  // Traps come through the program exception's vector, and always stop.
  const watched = EXCEPTIONS.filter((each) => each.filter === 'program' || enabled.includes(each));
  return watched.map((exception) => ({
    address: exception.vector,
    onHit: (halt) => onVector(halt, exception, enabled.includes(exception)),
  }));
}

async function onVector(
  halt: Halt,
  exception: Exception,
  isEnabled: boolean,
): Promise<StopCause | undefined> {
  const names = ['srr0', 'srr1', 'dsisr', 'dar'] as const;
  const [pc = 0, msr = 0, dsisr = 0, dar = 0] = await Promise.all(
    names.map((name) => halt.specialRegister(name)),
  );
  const { filter } = exception;
  if (filter === 'program' && msr & SRR1_TRAP && (await returnToTrap(halt, pc, msr))) {
    return causeAtInstruction(halt);
  }
  if (!isEnabled || (await isPageFault(halt, exception, filter === 'isi' ? pc : dar))) return;
  return causeOfFault({ exception, context: new CrashView(halt, { pc, msr }), dsisr, dar });
}

/** That library takes these on purpose, having put a jump to itself at the head of the vector. */
async function isPageFault(
  halt: Halt,
  { filter, vector }: Exception,
  address: number,
): Promise<boolean> {
  if ((filter !== 'dsi' && filter !== 'isi') || !holds(PAGED, address)) return false;
  const first = await halt.memory.readWord(LOW_MEMORY + vector);
  return decodeBranch(first ?? 0, vector) !== undefined;
}
