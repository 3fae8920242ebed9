import type { Stop } from '../../../gdb-proxy/target';
import { doesTrapFire } from '../../ppc/branch';
import type { Breakpoints } from '../breakpoints/breakpoints';
import { crashCause } from '../crashes/crash-view';
import { causeAtInstruction } from '../crashes/traps';
import { hex32 } from '../hex';
import type { Halt } from '../machine';
import type { Reason, StopCause } from '../reason';
import { wordOf } from '../words';

/** Asks every reason at PC, so that each counts its hit, and joins their causes into one. */
export async function judge(
  halt: Halt,
  access: Stop['access'],
  hooks: readonly Reason[],
  breakpoints: Breakpoints,
): Promise<StopCause | undefined> {
  const { pc } = halt.registers;
  // Hooks go first: they decide which module, and so whose breakpoints, an address belongs to.
  for (const hook of hooks) await hook.onHit(halt);
  const causes = [access && (await breakpoints.data.onAccess(access, halt))];
  for (const reason of breakpoints.reasonsAt(pc)) causes.push(await reason.onHit(halt));
  causes.push(breakpoints.moduleStops.takeCause());

  const given = causes.filter((cause) => cause !== undefined);
  const first = given.find(({ crash }) => crash) ?? given[0];
  const breakpointIds = given.flatMap((cause) => cause.breakpointIds ?? []);
  return first && (breakpointIds.length > 0 ? { ...first, breakpointIds } : first);
}

/** Judged from the program's file, which costs no round trip. */
export function isAtCompiledTrap({ registers, images }: Halt): boolean {
  const located = images.locate(registers.pc);
  const bytes = located?.program.bytesAt(located.link, 4);
  return bytes !== undefined && doesTrapFire(wordOf(bytes), registers.gpr);
}

/** The cause of a stop that none of our breakpoints accounts for. */
export async function explainForeignStop(halt: Halt): Promise<StopCause> {
  const at = hex32(halt.registers.pc);
  const cause = await causeAtInstruction(halt);
  if (cause) return cause;
  // A stub that works by trap words reports every program exception as if it were one.
  return halt.abilities.breakpointsPatchMemory
    ? crashCause('Program', `program exception at ${at}`)
    : { kind: 'pause', text: `The target stopped by itself at ${at}.` };
}
