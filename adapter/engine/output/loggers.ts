import type { GameState } from '../game/game-state';
import { type Output, type Reason, silently } from '../stops/reason';
import { ListArguments, RegisterArguments } from './arguments';
import { FloodGate } from './flood-gate';
import { formatMessage } from './printf';

/** A function that the game prints with. */
export interface Logger {
  readonly name: string;
  /** `format`: as `printf`. `list`: as `vprintf`. */
  readonly takes: 'format' | 'list';
}

/** Breakpoints that copy the game's log to the console and go on; none where they would hurt. */
export function loggerReasons(
  { abilities, images }: GameState,
  loggers: readonly Logger[],
  output: Output,
): Reason[] {
  if (!abilities.cheapStops || abilities.handlerFunctions.length > 0) return [];
  const gate = new FloodGate((text) => output('notice', text));
  const found = new Map(
    loggers.toReversed().map((each) => [images.addressOf(each.name) ?? NaN, each]),
  );
  found.delete(NaN);
  return [...found].map(([address, { takes }]) =>
    silently(address, async (machine) => {
      const {
        memory,
        registers: { gpr, lr },
      } = machine;
      if (found.has(images.symbolAt(lr - 4)?.start ?? NaN) || !gate.admit()) return;
      const args =
        takes === 'format'
          ? new RegisterArguments(machine, 4)
          : await ListArguments.read(memory, gpr[4] ?? 0);
      const text = await formatMessage(memory, gpr[3] ?? 0, args);
      if (text) output('game', text);
    }),
  );
}
