import type { Game, Halt } from '../machine';
import type { Reason, StopCause } from '../reason';
import { CrashView } from './crash-view';
import { causeOfFault, EXCEPTIONS, SRR1_TRAP, type Exception } from './fault';
import { handlerReasons } from './handlers';
import { isPageFault } from './paging';
import { causeAtInstruction, returnToTrap } from './traps';

/** Breakpoints on the vectors themselves, which need no symbols. */
export function vectorReasons(game: Game, enabled: readonly Exception[]): Reason[] {
  const last = { wasPageFault: false };
  // Traps come through the program exception's vector, and always stop.
  const watched = EXCEPTIONS.filter((each) => each.filter === 'program' || enabled.includes(each));
  const vectors = watched.map((exception): Reason => ({
    address: exception.vector,
    onHit: (halt) => onVector(halt, exception, enabled.includes(exception), last),
  }));
  // A fault that the game's paging turns down comes to the OS after all.
  const unhandled = handlerReasons(game, enabled).map((reason): Reason => ({
    address: reason.address,
    onHit: async (halt) => (last.wasPageFault ? reason.onHit(halt) : undefined),
  }));
  return [...vectors, ...unhandled];
}

async function onVector(
  halt: Halt,
  exception: Exception,
  isEnabled: boolean,
  last: { wasPageFault: boolean },
): Promise<StopCause | undefined> {
  const names = ['srr0', 'srr1', 'dsisr', 'dar'] as const;
  const [pc = 0, msr = 0, dsisr = 0, dar = 0] = await Promise.all(
    names.map((name) => halt.specialRegister(name)),
  );
  const { filter } = exception;
  if (filter === 'program' && msr & SRR1_TRAP && (await returnToTrap(halt, pc, msr))) {
    return causeAtInstruction(halt);
  }
  last.wasPageFault =
    isEnabled && (await isPageFault(halt, exception, filter === 'isi' ? pc : dar));
  if (!isEnabled || last.wasPageFault) return;
  return causeOfFault({ exception, context: new CrashView(halt, { pc, msr }), dsisr, dar });
}
