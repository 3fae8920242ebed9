// What had happened to the game in a dump.

import { bank, MEM1, MEM1_SIZE, MEM2, MEM2_SIZE } from '../../../gdb-proxy/common/ranges';
import { accessOf } from '../../../gdb-proxy/ppc/access';
import { doesTrapFire } from '../../../gdb-proxy/ppc/branch';
import { decode } from '../../../gdb-proxy/ppc/decode';
import { MSR, VECTOR } from '../../../gdb-proxy/ppc/instruction';
import type { SavedStop } from '../../../gdb-proxy/target';
import { holds, type Warn } from '../../../symbols/model';
import { crashCause, CrashView, FrameView } from '../crashes/crash-view';
import { causeOfFault, EXCEPTIONS } from '../crashes/fault';
import { causeOfStrayCall } from '../crashes/stray';
import { isLacking } from '../game/cpu-state';
import { isPointer, type MachineState } from '../game/game-state';
import type { KeptContext } from '../game/guest-os';
import { OS_KINDS } from '../os';
import { CallStack } from '../stack/call-stack';
import type { StopCause } from '../stops/reason';
import { causeInLog } from './logged-stack';

const DEEPEST_FATAL_CALL = 16;
const SRR1_PROGRAM = 0x1e0000;
/** What a game may touch besides RAM: paged memory, the frame buffer and hardware, the locked cache. */
const DEVICES = [
  { start: 0x7e000000, end: 0x80000000 },
  { start: 0xc8000000, end: 0xce000000 },
  { start: 0xe0000000, end: 0xe0040000 },
];
const ALL_RAM = [...bank(MEM1, MEM1_SIZE), ...bank(MEM2, MEM2_SIZE)];

export async function causeInDump(cpu: MachineState, warn: Warn): Promise<StopCause> {
  const { log, stop } = cpu.abilities.dump ?? {};
  if (log) return causeInLog(cpu, log, warn);
  if (stop?.crash) {
    const { id, description } = stop.crash;
    return crashCause(id, description, stop.shown && (await shownContext(cpu, stop.shown)));
  }
  const found = (await faultInHandler(cpu)) ?? (await fatalCall(cpu));
  return found ?? { kind: 'pause', text: stop?.text, hiddenInlines: stop?.hiddenInlines };
}

async function faultInHandler(cpu: MachineState): Promise<StopCause | undefined> {
  const [pc, msr, dar, dsisr] = await Promise.all(
    (['srr0', 'srr1', 'dar', 'dsisr'] as const).map((name) => cpu.specialRegister(name)),
  );
  const atVector =
    pc === undefined
      ? []
      : [{ vector: cpu.registers.pc, context: new CrashView(cpu, { pc, msr }), dar, dsisr }];
  const kept: KeptContext[] = [...atVector, ...((await cpu.os.keptContexts?.(cpu)) ?? [])];
  for (const { context, ...noted } of kept) {
    const vector = context && (noted.vector ?? (await vectorFor(context)));
    const exception = EXCEPTIONS.find((each) => each.vector === vector);
    if (context && exception) return causeOfFault({ ...noted, exception, context });
  }
  return isLacking(cpu, 'pc') ? undefined : causeOfStrayCall(cpu);
}

/** The exception that a context's next instruction raises, if any. */
async function vectorFor({
  registers,
  memory,
  abilities,
}: MachineState): Promise<number | undefined> {
  const { pc, msr, gpr } = registers;
  const exists = (address: number): boolean =>
    [...abilities.readable, ...ALL_RAM, ...DEVICES].some((range) => holds(range, address));
  // It may be no context at all.
  if (!(msr & MSR.codeTranslation) || msr >>> 31 || !isPointer(memory, gpr[1])) return undefined;
  if (!exists(pc)) return VECTOR.isi;
  const word = await memory.readWord(pc);
  if (word === undefined) return undefined;
  if (!decode(word) || (msr & SRR1_PROGRAM && doesTrapFire(word, gpr))) return VECTOR.program;
  const access = accessOf(word, gpr);
  return access && !exists(access.address) ? VECTOR.dsi : undefined;
}

/** The outermost call by which the game has given up, such as a failed assertion's. */
async function fatalCall(cpu: MachineState): Promise<StopCause | undefined> {
  const names = OS_KINDS.flatMap(({ givesUpIn = [] }) => givesUpIn);
  const frames = await new CallStack(cpu).frames(0, DEEPEST_FATAL_CALL);
  const index = frames.findLastIndex(({ name }) => names.includes(name));
  const [callee, caller] = index < 0 ? [] : frames.slice(index);
  return (
    callee &&
    caller &&
    crashCause(callee.name, `the program called ${callee.name}`, new FrameView(cpu, caller))
  );
}

/** The state that a snapshot's user was shown, found again in what it holds. */
async function shownContext(
  cpu: MachineState,
  { pc, msr, inCall }: NonNullable<SavedStop['shown']>,
): Promise<MachineState> {
  const isIt = (context?: MachineState): boolean =>
    context?.registers.pc === pc && context.inCall === inCall;
  const found = (await faultInHandler(cpu))?.crash?.context;
  if (found && isIt(found)) return found;
  const frames =
    inCall && cpu.registers.lr !== pc ? await new CallStack(cpu).frames(1, DEEPEST_FATAL_CALL) : [];
  const frame = frames.find((each) => each.pc === pc);
  return frame ? new FrameView(cpu, frame) : new CrashView(cpu, { pc, msr }, inCall);
}
