import { STACK_POINTER } from '../../../flow/abi';
import type { MachineState, Memory } from '../../game/game-state';
import type { InterruptFrame } from '../../game/guest-os';
import { SavedContext } from '../../stack/saved-context';

/** Pointers that the OS keeps in low memory. */
export const CURRENT_CONTEXT = 0x800000d4;
export const CURRENT_THREAD = 0x800000e4;
const FPU_OWNER = 0x800000d8;

/** `OSContext`, with which an `OSThread` begins. */
// prettier-ignore
const LAYOUT = {
  gpr: 0, cr: 0x80, lr: 0x84, ctr: 0x88, xer: 0x8c, fpr: 0x90, fpscr: 0x194, pc: 0x198, msr: 0x19c, size: 0x1a4,
};
const STATE = 0x1a2;
const FLOATS_SAVED = 1;
const SAVED_BY_EXCEPTION = 2;

/** @param interrupted Whether an exception saved it, where its own flag need not be asked. */
export async function readContext(
  machine: MachineState,
  address = 0,
  interrupted = false,
): Promise<MachineState | undefined> {
  machine.memory.anticipate(address, LAYOUT.size);
  const fpuOwner = await machine.memory.readWord(FPU_OWNER);
  return SavedContext.read(machine, address, LAYOUT, (saved) => {
    const state = saved.getUint16(STATE);
    const isWhole = interrupted || state & SAVED_BY_EXCEPTION;
    return {
      thread: address,
      // A thread that has never run is at its first instruction, with no call behind it.
      inCall: !isWhole && saved.getUint32(LAYOUT.pc) === saved.getUint32(LAYOUT.lr),
      floats: fpuOwner === address ? 'cpu' : state & FLOATS_SAVED ? 'saved' : 'lost',
    };
  });
}

export async function isSavedByException(memory: Memory, context = 0): Promise<boolean> {
  return (((await memory.readWord(context + STATE - 2)) ?? 0) & SAVED_BY_EXCEPTION) !== 0;
}

/** The code that a dispatcher interrupted: the context whose r1 is the next link in the chain. */
export async function interruptedBy({
  machine,
  cfa,
}: InterruptFrame): Promise<MachineState | undefined> {
  if (cfa === undefined || machine.savedThread !== undefined) return undefined;
  const [sp, ...candidates] = await Promise.all(
    [cfa, CURRENT_THREAD, CURRENT_CONTEXT].map((at) => machine.memory.readWord(at)),
  );
  // A callback has made its own context the current one, and an idle game has no current thread.
  const own = [...candidates, machine.images.addressOf('IdleContext')];
  const contexts = await Promise.all(own.map((at) => readContext(machine, at, true)));
  return contexts.find(
    (context) => context && [sp, cfa].includes(context.registers.gpr[STACK_POINTER]),
  );
}
