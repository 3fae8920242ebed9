import { doesTrapFire } from '../../../gdb-proxy/ppc/branch';
import type { TargetStop } from '../../../gdb-proxy/target';
import { crashCause } from '../crashes/crash-view';
import { causeAtInstruction } from '../crashes/traps';
import type { MachineState } from '../game/game-state';
import { hex32, wordOf } from '../game/words';
import type { Reason, StopCause } from '../stops/reason';
import type { StopConditions } from './planter';

/** Asks every reason at PC, so that each counts its hit, and joins their causes into one. */
export async function judge(
  machine: MachineState,
  access: TargetStop['access'],
  hooks: readonly Reason[],
  conditions: StopConditions,
): Promise<StopCause | undefined> {
  const { pc } = machine.registers;
  // Hooks go first: they decide which module, and so whose breakpoints, an address belongs to.
  for (const hook of hooks) await hook.onHit(machine);
  const causes = [access && (await conditions.onAccess(access, machine))];
  for (const reason of conditions.reasonsAt(pc)) causes.push(await reason.onHit(machine));
  causes.push(conditions.takeModuleCause());

  const given = causes.filter((cause) => cause !== undefined);
  const first =
    given.find(({ crash }) => crash) ?? given.find(({ kind }) => kind !== 'exit') ?? given[0];
  const breakpointIds = given.flatMap((cause) => cause.breakpointIds ?? []);
  return first && (breakpointIds.length > 0 ? { ...first, breakpointIds } : first);
}

/** Judged from the program's file, which costs no round trip. */
export function isAtCompiledTrap({ registers, images }: MachineState): boolean {
  const located = images.locate(registers.pc);
  const bytes = located?.program.bytesAt(located.link, 4);
  return bytes !== undefined && doesTrapFire(wordOf(bytes), registers.gpr);
}

/** The cause of a stop that none of our breakpoints accounts for. */
export async function explainForeignStop(machine: MachineState): Promise<StopCause> {
  const at = hex32(machine.registers.pc);
  const cause = await causeAtInstruction(machine);
  if (cause) return cause;
  // A stub that works by trap words reports every program exception as if it were one.
  return machine.abilities.breakpointsPatchMemory
    ? crashCause('Program', `program exception at ${at}`)
    : { kind: 'pause', text: `The target stopped by itself at ${at}.` };
}
