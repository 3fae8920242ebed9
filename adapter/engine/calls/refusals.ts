import { MSR } from '../../../gdb-proxy/ppc/instruction';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import type { Driver } from '../run/driver';
import { CallStack } from '../stack/call-stack';

const DEEPEST_HANDLER = 200;

/** Whether the code at a stop was entered by an interrupt or an exception. */
export async function isInHandler(machine: MachineState): Promise<boolean> {
  const { os, registers } = machine;
  if (!(registers.msr & MSR.codeTranslation) || os.codeAt(registers.pc)?.isUnsettled) return true;
  const frames = await new CallStack(machine).frames(0, DEEPEST_HANDLER);
  if (frames.some(({ lookupPc }) => os.codeAt(lookupPc)?.role === 'interrupt')) return true;
  return (await os.calls?.isInCallback?.(machine.memory)) ?? false;
}

/** Throws unless a function can be called from where the game is. */
export async function requireCallable(driver: Driver, isCrashed: boolean): Promise<void> {
  const { machine } = driver;
  const { breakpointSlots, whyLimited, handlerFunctions, keepsContexts } = machine.abilities;
  if (breakpointSlots === 0)
    throw new UserError(`No function can be called. ${whyLimited ?? ''}`.trim());
  if (handlerFunctions.length > 0 && !keepsContexts) {
    throw new UserError(
      'A call on the Wii needs "flushDataCache", which is off or does not fit this game.',
    );
  }
  if (!driver.isFragile(machine.registers.pc) && !(await isInHandler(machine))) return;
  throw new UserError(
    isCrashed
      ? 'The game has crashed, so no function can be called.'
      : 'The game is in an interrupt handler, where no function can be called. Step out of it first.',
  );
}
