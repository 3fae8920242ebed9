import { callsBetween } from '../../code/code-reader';
import { crashCause, FrameView, viewOfCaller } from '../../crashes/crash-view';
import type { GameState, MachineState } from '../../game/game-state';
import { RegisterArguments } from '../../output/arguments';
import { formatMessage } from '../../output/printf';
import { CallStack } from '../../stack/call-stack';
import type { Frame } from '../../stack/frame';
import type { Reason, StopCause } from '../../stops/reason';
import type { FatalCalls } from '..';
import { describeException } from './exceptions';

/** Each calls `__cxa_begin_catch` only for an exception that nothing else will catch. */
const THROWERS = [
  '__cxa_throw',
  '__cxa_rethrow',
  '__cxa_call_terminate',
  '_ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE',
];
/** The frames between a `throw` and the stop. */
const RUNTIME = /^(__cxa_|__gxx_personality|_Unwind_|_ZSt\d+(__throw_|rethrow_exception))/;
const LONGEST_WAY_TO_THROW = 8;

/** `assert`, `abort` and uncaught exceptions. The first and the last end in `abort` themselves. */
export function aborts({ images }: GameState): FatalCalls | undefined {
  let isExplained = false;
  const explaining =
    (explain: Reason['onHit']): Reason['onHit'] =>
    (machine) => {
      isExplained = true;
      return explain(machine);
    };
  const onAbort: Reason['onHit'] = (machine) => {
    const cause = crashCause('abort', 'the program called abort', viewOfCaller(machine));
    const isNews = !isExplained;
    isExplained = false;
    return Promise.resolve(isNews ? cause : undefined);
  };
  const at = (name: string, onHit: Reason['onHit']): Reason[] => {
    const address = images.addressOf(name);
    return address === undefined ? [] : [{ address, onHit }];
  };
  const throws = THROWERS.flatMap((name) => callsBetween(images, name, '__cxa_begin_catch'));
  const reasons = [
    ...at('__assert_func', explaining(onAssert)),
    ...at('abort', onAbort),
    ...throws.map((address) => ({ address, onHit: explaining(onUncaught) })),
  ];
  return reasons.length > 0 ? { filter: 'abort', reasons } : undefined;
}

/** `__assert_func(file, line, function, expression)`. */
async function onAssert(machine: MachineState): Promise<StopCause> {
  const [expression, place] = await Promise.all([
    formatMessage(machine.memory, '%s', new RegisterArguments(machine, 6)),
    formatMessage(machine.memory, 'in "%s" on line %d', new RegisterArguments(machine, 3)),
  ]);
  return crashCause('Assertion failed', `${expression}, ${place}`, viewOfCaller(machine));
}

/** Nothing has been unwound yet, so the stack still leads to the `throw`. */
async function onUncaught(machine: MachineState): Promise<StopCause> {
  const [text, frames] = await Promise.all([
    describeException(machine, machine.registers.gpr[3] ?? 0),
    new CallStack(machine).frames(0, LONGEST_WAY_TO_THROW),
  ]);
  const thrower = frames.find((frame) => !RUNTIME.test(symbolOf(frame, machine)));
  return crashCause('Uncaught exception', text, thrower && new FrameView(machine, thrower));
}

function symbolOf({ lookupPc }: Frame, { images }: GameState): string {
  return images.symbolAt(lookupPc)?.symbol.name ?? '';
}
