import type { Image } from '../../../symbols/image';
import { STACK_POINTER } from '../../ppc/abi';
import { decodeBranch } from '../../ppc/branch';
import type { ImageSet } from '../image-set';
import type { Game, Halt } from '../machine';
import type { Reason, StopCause } from '../reason';
import { RegisterArguments } from '../report/arguments';
import { formatMessage } from '../report/message';
import { codeWhere, wordsWhere, type WordTest } from '../stack/code-reader';
import { crashCause, CrashView } from './crash-view';

/** Where a disc's header has its magic number, and that number: for the Wii, then the GameCube. */
const DISC_MAGIC = [
  [0x80000018, 0x5d1c9ea3],
  [0x8000001c, 0xc2339f3d],
] as const;

const bootedFromDisc = new WeakMap<ImageSet, boolean>();

/** r1 at the last call that was shown, so that its arrival in `OSPanic` is not shown again. */
const shownAt = new WeakMap<ImageSet, number | undefined>();

/**
 * Dolphin replaces `OSPanic` wherever it has the symbol, as it does after booting an ELF, and its
 * JIT then ignores a breakpoint there. So where breakpoints are plenty, each call gets one too.
 */
export function panicReasons({ images, abilities }: Game): Reason[] {
  const panic = images.addressOf('OSPanic');
  if (panic === undefined) return [];
  const entry = { address: panic, onHit: onEntry };
  if (abilities.breakpointsPatchMemory) return [entry];
  const calls = codeWhere(images.main, callsTo(panic)).map((address) => atCall(address, panic));
  return [entry, ...calls];
}

/** The same for a module. Its code has to be read, so a game booted from a disc is spared that. */
export async function modulePanicReasons(game: Game, module: Image): Promise<Reason[]> {
  const { images, abilities, memory } = game;
  const panic = images.addressOf('OSPanic');
  if (panic === undefined || abilities.breakpointsPatchMemory) return [];
  if (await isBootedFromDisc(game)) return [];
  const calls = module.sections
    .filter(({ executable }) => executable)
    .map(async ({ start, size }) =>
      wordsWhere(await memory.read(start, size), start, callsTo(panic)),
    );
  return (await Promise.all(calls)).flat().map((address) => atCall(address, panic));
}

async function isBootedFromDisc({ images, memory }: Game): Promise<boolean> {
  const known = bootedFromDisc.get(images);
  if (known !== undefined) return known;
  const magic = await Promise.all(DISC_MAGIC.map(([address]) => memory.readWord(address)));
  const isDisc = DISC_MAGIC.some(([, value], index) => magic[index] === value);
  bootedFromDisc.set(images, isDisc);
  return isDisc;
}

function callsTo(target: number): WordTest {
  return (word, address) => word >>> 26 === 18 && decodeBranch(word, address)?.target === target;
}

function atCall(address: number, panic: number): Reason {
  return { address, onHit: (halt) => onCall(halt, panic) };
}

async function onCall(halt: Halt, panic: number): Promise<StopCause | undefined> {
  const { pc, gpr } = halt.registers;
  // A mod may have patched the call away.
  if (decodeBranch((await halt.memory.readWord(pc)) ?? 0, pc)?.target !== panic) return undefined;
  shownAt.set(halt.images, gpr[STACK_POINTER]);
  return crashCause('OSPanic', await describePanic(halt));
}

async function onEntry(halt: Halt): Promise<StopCause | undefined> {
  const { lr, gpr } = halt.registers;
  const wasShown = shownAt.get(halt.images) === gpr[STACK_POINTER];
  shownAt.delete(halt.images);
  if (wasShown) return undefined;
  return crashCause('OSPanic', await describePanic(halt), new CrashView(halt, { pc: lr }, true));
}

/** `OSPanic(file, line, format, ...)`. */
async function describePanic(halt: Halt): Promise<string> {
  const [message, place] = await Promise.all([
    formatMessage(halt.memory, halt.registers.gpr[5] ?? 0, new RegisterArguments(halt, 6)),
    formatMessage(halt.memory, 'in "%s" on line %d', new RegisterArguments(halt, 3)),
  ]);
  return `${message.trim()} ${place}`.trim();
}
