import type { Game, Halt } from '../machine';
import type { Reason, StopCause } from '../reason';
import { RegisterArguments } from '../report/arguments';
import { formatMessage } from '../report/message';
import { CrashView } from './crash-view';
import { crashCause, EXCEPTIONS } from './fault';
import { handlerReasons } from './handlers';
import { vectorReasons } from './vectors';

/** The breakpoints that catch the chosen crashes. Some may be needed even where none is chosen. */
export function crashReasons({ abilities, images }: Game, filters: readonly string[]): Reason[] {
  const enabled = EXCEPTIONS.filter(({ filter }) => filters.includes(filter));
  const faults = abilities.vectorBreakpoints
    ? vectorReasons(enabled)
    : handlerReasons(images, enabled);
  const panic = filters.includes('panic') ? images.addressOf('OSPanic') : undefined;
  return panic === undefined ? faults : [...faults, { address: panic, onHit: onPanic }];
}

/** `OSPanic(file, line, format, ...)`. The line to show is that of the call. */
async function onPanic(halt: Halt): Promise<StopCause> {
  const { gpr, lr } = halt.registers;
  const [message, place] = await Promise.all([
    formatMessage(halt.memory, gpr[5] ?? 0, new RegisterArguments(halt, 6)),
    formatMessage(halt.memory, 'in "%s" on line %d', new RegisterArguments(halt, 3)),
  ]);
  const description = `${message.trim()} ${place}`.trim();
  return crashCause('OSPanic', description, new CrashView(halt, { pc: lr }, true));
}
