import { accessOf } from '../../../gdb-proxy/ppc/access';
import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { isLacking } from '../game/cpu-state';
import type { MachineState } from '../game/game-state';
import { hex32 } from '../game/words';
import type { StopCause } from '../stops/reason';
import { crashCause, viewOfCaller } from './crash-view';
import type { CrashFilterId } from './filters';
import { causeOfStrayCall } from './stray';

export interface Exception {
  readonly filter: CrashFilterId;
  readonly name: string;
  readonly vector: number;
}

export const EXCEPTIONS: readonly Exception[] = [
  { filter: 'dsi', name: 'DSI', vector: 0x300 },
  { filter: 'isi', name: 'ISI', vector: 0x400 },
  { filter: 'alignment', name: 'Alignment', vector: 0x600 },
  { filter: 'program', name: 'Program', vector: 0x700 },
];

interface Fault {
  readonly exception: Exception;
  /** The registers as they were at the faulting instruction, with SRR1 for MSR. */
  readonly context: MachineState;
  readonly dsisr?: number;
  readonly dar?: number;
}

const DSISR_PROTECTED = 0x08000000;
const SRR1_FLOAT = 0x100000;
const SRR1_PRIVILEGED = 0x40000;
export const SRR1_TRAP = 0x20000;

export async function causeOfFault(fault: Fault): Promise<StopCause> {
  const { exception, context } = fault;
  // A log lists the callers itself.
  const stray = context.callers ? undefined : await causeOfStrayCall(context);
  if (stray) return stray;
  if (exception.filter !== 'isi') return crashCause(exception.name, await describe(fault), context);
  // There is no line at a wild address: the one to show is that of the call that went there.
  const { pc } = context.registers;
  if (!context.callers && (await wasCalled(context))) {
    const caller = viewOfCaller(context);
    return crashCause(exception.name, `call to ${hex32(pc)}`, caller);
  }
  return crashCause(exception.name, `jump to ${hex32(pc)}`, context);
}

async function wasCalled({ registers, memory }: MachineState): Promise<boolean> {
  const { pc, lr, ctr } = registers;
  const call = decodeBranch((await memory.readWord(lr - 4)) ?? 0, lr - 4);
  if (!call?.links) return false;
  // `blrl` leaves no trace of its target, but a return to a wild address would leave that in LR.
  return call.target === 'lr' || pc === (call.target === 'ctr' ? ctr - (ctr % 4) : call.target);
}

async function describe({ exception, context, dsisr = 0, dar: given }: Fault): Promise<string> {
  const { pc, msr, gpr } = context.registers;
  const word = await context.memory.readWord(pc);
  const access = accessOf(word ?? 0, gpr);
  const isKnown = !gpr.some((_, number) => isLacking(context, `r${number}`));
  const dar = given ?? (isKnown ? access?.address : undefined);
  const where = dar === undefined ? 'a bad address' : hex32(dar);
  if (exception.filter === 'alignment') {
    // Dolphin raises it only when it next looks for exceptions, which can be far on.
    const isHere = access?.address === dar || !isKnown;
    return `misaligned access to ${where}${isHere ? '' : ', at some point before this line'}`;
  }
  if (exception.filter === 'dsi') {
    // DSISR tells the direction too, but Dolphin had it backwards until November 2023.
    const direction = !access ? 'access to' : access.write ? 'write to' : 'read from';
    return `${direction} ${where}${dsisr & DSISR_PROTECTED ? ', which is protected' : ''}`;
  }
  if (msr & SRR1_FLOAT) return 'floating-point exception';
  if (msr & SRR1_TRAP) return 'trap instruction';
  if (msr & SRR1_PRIVILEGED) return 'privileged instruction in user mode';
  return word === undefined ? 'illegal instruction' : `illegal instruction ${hex32(word)}`;
}
