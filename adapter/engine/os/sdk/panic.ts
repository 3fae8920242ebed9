import { decodeBranch } from '../../../../gdb-proxy/ppc/branch';
import { STACK_POINTER } from '../../../flow/abi';
import { codeWhere, wordsWhere, type WordTest } from '../../code/code-reader';
import { crashCause, viewOfCaller } from '../../crashes/crash-view';
import type { GameState, MachineState, Memory } from '../../game/game-state';
import { RegisterArguments } from '../../output/arguments';
import { formatMessage } from '../../output/printf';
import type { Reason, StopCause } from '../../stops/reason';
import type { FatalCalls } from '../index';

/** Where a disc's header has its magic number, and that number: for the Wii, then the GameCube. */
const DISC_MAGIC = [
  [0x80000018, 0x5d1c9ea3],
  [0x8000001c, 0xc2339f3d],
] as const;

/**
 * Dolphin replaces `OSPanic` wherever it has the symbol, as it does after booting an ELF, and its
 * JIT then ignores a breakpoint there. So where breakpoints are plenty, each call gets one too.
 */
export function panics({ images, abilities }: GameState): FatalCalls | undefined {
  const panic = images.addressOf('OSPanic');
  if (panic === undefined) return undefined;
  const isCall: WordTest = (word, address) => decodeBranch(word, address)?.target === panic;
  /** r1 at the last call that was shown, so that its arrival in `OSPanic` is not shown again. */
  let shownAt: number | undefined;
  let isFromDisc: boolean | undefined;

  async function onEntry(machine: MachineState): Promise<StopCause | undefined> {
    const { gpr } = machine.registers;
    const wasShown = shownAt === gpr[STACK_POINTER];
    shownAt = undefined;
    if (wasShown) return undefined;
    return crashCause('OSPanic', await describePanic(machine), viewOfCaller(machine));
  }

  const atCall = (address: number): Reason => ({
    address,
    async onHit(machine) {
      // A mod may have patched the call away.
      if (!isCall((await machine.memory.readWord(address)) ?? 0, address)) return undefined;
      shownAt = machine.registers.gpr[STACK_POINTER];
      return crashCause('OSPanic', await describePanic(machine));
    },
  });

  const entry = { address: panic, onHit: onEntry };
  if (abilities.breakpointsPatchMemory) return { filter: 'panic', reasons: [entry] };
  return {
    filter: 'panic',
    reasons: [entry, ...codeWhere(images.main, isCall).map(atCall)],
    // A module's code has to be read, so a game booted from a disc is spared that.
    async inModule(memory, module) {
      if ((isFromDisc ??= await hasDiscHeader(memory))) return [];
      const calls = module.sections
        .filter(({ executable }) => executable)
        .map(async ({ start, size }) => wordsWhere(await memory.read(start, size), start, isCall));
      return (await Promise.all(calls)).flat().map(atCall);
    },
  };
}

async function hasDiscHeader(memory: Memory): Promise<boolean> {
  const magic = await Promise.all(DISC_MAGIC.map(([address]) => memory.readWord(address)));
  return DISC_MAGIC.some(([, value], index) => magic[index] === value);
}

/** `OSPanic(file, line, format, ...)`. */
async function describePanic(machine: MachineState): Promise<string> {
  const [message, place] = await Promise.all([
    formatMessage(machine.memory, machine.registers.gpr[5] ?? 0, new RegisterArguments(machine, 6)),
    formatMessage(machine.memory, 'in "%s" on line %d', new RegisterArguments(machine, 3)),
  ]);
  return `${message.trim()} ${place}`.trim();
}
