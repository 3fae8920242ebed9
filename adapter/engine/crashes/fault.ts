import { decodeBranch } from '../../ppc/branch';
import { decode } from '../../ppc/decode';
import { field } from '../../ppc/fields';
import { hex32 } from '../hex';
import type { Halt } from '../machine';
import type { StopCause } from '../reason';
import { CrashView } from './crash-view';
import type { CrashFilterId } from './filters';

export interface Exception {
  readonly filter: CrashFilterId;
  readonly name: string;
  readonly vector: number;
  /** As the SDK passes it to handlers. */
  readonly number: number;
}

export const EXCEPTIONS: readonly Exception[] = [
  { filter: 'dsi', name: 'DSI', vector: 0x300, number: 2 },
  { filter: 'isi', name: 'ISI', vector: 0x400, number: 3 },
  { filter: 'alignment', name: 'Alignment', vector: 0x600, number: 5 },
  { filter: 'program', name: 'Program', vector: 0x700, number: 6 },
];

interface Fault {
  readonly exception: Exception;
  /** The registers as they were at the faulting instruction, with SRR1 for MSR. */
  readonly context: Halt;
  readonly dsisr: number;
  readonly dar: number;
}

const DSISR_STORE = 0x02000000;
const DSISR_PROTECTED = 0x08000000;
const SRR1_FLOAT = 0x100000;
const SRR1_PRIVILEGED = 0x40000;
export const SRR1_TRAP = 0x20000;

export function crashCause(id: string, description: string, context?: Halt): StopCause {
  return { kind: 'exception', text: `${id}: ${description}`, crash: { id, description, context } };
}

export async function causeOfFault(fault: Fault): Promise<StopCause> {
  const { exception, context } = fault;
  if (exception.filter !== 'isi') return crashCause(exception.name, await describe(fault), context);
  // There is no line at a wild address: the one to show is that of the call that went there.
  const { pc, lr } = context.registers;
  if (await wasCalled(context)) {
    const caller = new CrashView(context, { pc: lr }, true);
    return crashCause(exception.name, `call to ${hex32(pc)}`, caller);
  }
  return crashCause(exception.name, `jump to ${hex32(pc)}`, context);
}

async function wasCalled({ registers, memory }: Halt): Promise<boolean> {
  const { pc, lr, ctr } = registers;
  const call = decodeBranch((await memory.readWord(lr - 4)) ?? 0, lr - 4);
  if (!call?.links) return false;
  // `blrl` leaves no trace of its target, but a return to a wild address would leave that in LR.
  return call.target === 'lr' || pc === (call.target === 'ctr' ? ctr - (ctr % 4) : call.target);
}

async function describe({ exception, context, dsisr, dar }: Fault): Promise<string> {
  if (exception.filter === 'alignment') {
    // Dolphin raises it only when it next looks for exceptions, which can be far on.
    const isHere = (await accessedAddress(context)) === dar;
    return `misaligned access to ${hex32(dar)}${isHere ? '' : ', at some point before this line'}`;
  }
  if (exception.filter === 'dsi') {
    const access = dsisr & DSISR_STORE ? 'write to' : 'read from';
    return `${access} ${hex32(dar)}${dsisr & DSISR_PROTECTED ? ', which is protected' : ''}`;
  }
  const { pc, msr } = context.registers;
  if (msr & SRR1_FLOAT) return 'floating-point exception';
  if (msr & SRR1_TRAP) return 'trap instruction';
  if (msr & SRR1_PRIVILEGED) return 'privileged instruction in user mode';
  const word = await context.memory.readWord(pc);
  return word === undefined ? 'illegal instruction' : `illegal instruction ${hex32(word)}`;
}

/** Where the instruction at PC points, were it a load or a store. */
async function accessedAddress({ registers, memory }: Halt): Promise<number | undefined> {
  const word = (await memory.readWord(registers.pc)) ?? 0;
  const operands = decode(word)?.operands ?? [];
  if (!operands.includes('rA')) return undefined;
  const base = field(word, 'rA') === 0 ? 0 : (registers.gpr[field(word, 'rA')] ?? 0);
  const displacement = operands.find((name) => name === 'd' || name === 'psD');
  const index = operands.includes('rB') ? (registers.gpr[field(word, 'rB')] ?? 0) : 0;
  return (base + (displacement ? field(word, displacement) : index)) >>> 0;
}
