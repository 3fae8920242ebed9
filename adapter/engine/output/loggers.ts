import { STACK_POINTER } from '../../flow/abi';
import type { GameState, MachineState } from '../game/game-state';
import { CallStack } from '../stack/call-stack';
import { type Output, type Reason, silently } from '../stops/reason';
import { ListArguments, RegisterArguments } from './arguments';
import { FloodGate } from './flood-gate';
import { formatMessage } from './printf';

/** A function that the game prints with. */
export interface Logger {
  readonly name: string;
  /** Another that all of its text comes to, where the program has that. */
  readonly unless?: string;
  /** At its first instruction. Undefined for a call that prints nothing. */
  read(machine: MachineState): Promise<string | undefined>;
  isError?(machine: MachineState): boolean;
}

/** How many calls may lie between one logger and another that it prints with. */
const DEEPEST_NESTING = 16;

export const likePrintf: Logger['read'] = (machine) =>
  formatMessage(machine.memory, machine.registers.gpr[3] ?? 0, new RegisterArguments(machine, 4));

export const likeVprintf: Logger['read'] = async ({ memory, registers: { gpr } }) =>
  formatMessage(memory, gpr[3] ?? 0, await ListArguments.read(memory, gpr[4] ?? 0));

/** Breakpoints that copy the game's log to the console and go on; none where they would hurt. */
export function loggerReasons(
  { abilities, images }: GameState,
  loggers: readonly Logger[],
  output: Output,
): Reason[] {
  if (!abilities.cheapStops || abilities.handlerFunctions.length > 0) return [];
  const gate = new FloodGate((text) => output('notice', text));
  const found = new Map<number, Logger>();
  for (const logger of loggers) {
    const [address, other] = [logger.name, logger.unless ?? ''].map((name) =>
      images.addressOf(name),
    );
    if (address !== undefined && other === undefined && !found.has(address))
      found.set(address, logger);
  }
  const isLogger = (address: number): boolean => found.has(images.symbolAt(address)?.start ?? NaN);
  let last = { sp: 0, text: '' };

  async function isRepeat(machine: MachineState, text: string, sp: number): Promise<boolean> {
    if (sp >= last.sp || !last.text.includes(text)) return false;
    return (await new CallStack(machine).frames(1, DEEPEST_NESTING)).some(({ lookupPc }) =>
      isLogger(lookupPc),
    );
  }

  const reasons = [...found].map(([address, logger]) =>
    silently(address, async (machine) => {
      const { lr, gpr } = machine.registers;
      const sp = gpr[STACK_POINTER] ?? 0;
      const text = isLogger(lr - 4) ? undefined : await logger.read(machine);
      if (!text || (await isRepeat(machine, text, sp))) return;
      last = { sp, text };
      if (gate.admit()) output(logger.isError?.(machine) ? 'game error' : 'game', text);
    }),
  );
  return reasons.map((reason) => ({ ...reason, ignoresCode: true }));
}
