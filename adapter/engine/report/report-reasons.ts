import type { Game, Halt } from '../machine';
import type { Output, Reason } from '../reason';
import { ListArguments, RegisterArguments, type Arguments } from './arguments';
import { FloodGate } from './flood-gate';
import { formatMessage } from './message';

/** Breakpoints that copy the game's log to the console and go on; none where they would hurt. */
export function reportReasons({ abilities, images }: Game, output: Output): Reason[] {
  if (!abilities.cheapStops || abilities.handlerFunctions.some((name) => name.test('OSReport'))) {
    return [];
  }
  const gate = new FloodGate((text) => output('notice', text));
  const print = async (
    halt: Halt,
    args: () => Arguments | Promise<Arguments>,
  ): Promise<undefined> => {
    if (!gate.admit()) return;
    const text = await formatMessage(halt.memory, halt.registers.gpr[3] ?? 0, await args());
    if (text) output('game', text);
  };

  const reasons: Reason[] = [];
  const report = images.addressOf('OSReport');
  if (report !== undefined) {
    reasons.push({
      address: report,
      onHit: (halt) => print(halt, () => new RegisterArguments(halt, 4)),
    });
  }
  // Games send their errors and warnings this way. Some build OSReport on it too.
  const listReport = images.addressOf('OSVReport');
  if (listReport !== undefined && listReport !== report) {
    const onHit = async (halt: Halt): Promise<undefined> => {
      const { gpr, lr } = halt.registers;
      if (report !== undefined && images.symbolAt(lr - 4)?.start === report) return;
      await print(halt, () => ListArguments.read(halt.memory, gpr[4] ?? 0));
    };
    reasons.push({ address: listReport, onHit });
  }
  return reasons;
}
