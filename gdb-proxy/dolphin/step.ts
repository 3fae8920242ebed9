import { within } from '../common/ranges';
import type { Points } from '../common/stub';
import { accessOf } from '../ppc/access';
import { field } from '../ppc/fields';
import { kindOf, MSR, successorsOf, VECTOR } from '../ppc/instruction';
import type { CoreRegisters, RegisterName } from '../target';
import type { DolphinCpu, StopPoint } from './cpu';

/** Breakpoints that one step passes inside the FPU's handler before it gives up. */
const MAX_DETOURS = 64;

/** How interrupts are held off while one instruction runs, and what is put right afterwards. */
interface Plan {
  readonly successors: number[];
  readonly before: [RegisterName, number][];
  readonly after: [RegisterName, number][];
  /** MSR's interrupt bit as the instruction would have left it. */
  readonly interrupts: number;
  /** The rest of MSR afterwards, where that is known. It saves a round trip. */
  readonly msr?: number;
}

/**
 * Runs one instruction by way of breakpoints on whatever can follow it, because `s` may run a
 * whole compiled block.
 * Where the core steps off breakpoints, one at PC makes it interpret exactly that instruction.
 */
export async function stepInstruction(
  cpu: DolphinCpu,
  points: Points,
  stepsOff: boolean,
): Promise<StopPoint & { interruptsOn: boolean }> {
  const [core, word] = await Promise.all([cpu.registers.core(), cpu.instruction()]);
  const plan = await planStep(cpu, core, word);
  const ends = [...plan.successors, ...possibleFaults(cpu, word, core, plan)];
  for (const [name, value] of plan.before) void cpu.registers.write(name, value);

  const breakpoints = new Set([...points.breakpoints, ...ends]);
  let point: StopPoint = { pc: core.pc, sp: 0 };
  for (let detours = 0; detours <= MAX_DETOURS; detours++) {
    if (stepsOff) breakpoints.add(point.pc);
    else breakpoints.delete(point.pc);
    void cpu.planted.sync({ ...points, breakpoints });
    // The interpreter cannot leave a breakpoint, but its `s` is exact.
    point = await cpu.go(!stepsOff && plan.successors.includes(point.pc) ? 's' : 'c');
    if (ends.includes(point.pc) || !breakpoints.has(point.pc)) break;
  }

  return { ...point, interruptsOn: await unmask(cpu, plan, core, point) };
}

function possibleFaults(cpu: DolphinCpu, word: number, core: CoreRegisters, plan: Plan): number[] {
  const faults = [VECTOR.program];
  if (accessOf(word, core.gpr)) faults.push(VECTOR.dsi, VECTOR.alignment);
  if (![core.pc, ...plan.successors].every((at) => within(cpu.ram, at, 4))) faults.push(VECTOR.isi);
  return faults;
}

async function planStep(cpu: DolphinCpu, core: CoreRegisters, word: number): Promise<Plan> {
  const interrupts = core.msr & MSR.interrupts;
  const masked = (name: RegisterName, value: number): [RegisterName, number][] =>
    value & MSR.interrupts ? [[name, value & ~MSR.interrupts]] : [];
  const plan = {
    successors: successorsOf(word, core),
    before: masked('msr', core.msr),
    after: [],
    interrupts,
    msr: core.msr,
  };
  const register = `r${field(word, 'rD')}` as const;
  // mtmsr and rfi load MSR, so the mask goes into what they load.
  const loading = (source: RegisterName, value: number): Plan => ({
    ...plan,
    before: [...plan.before, ...masked(source, value)],
    after: [[source, value]],
    interrupts: value & MSR.interrupts,
    msr: undefined,
  });

  switch (kindOf(word)) {
    case 'mfmsr':
      return { ...plan, after: [[register, core.msr]] };
    case 'mtmsr':
      return loading(register, core.gpr[field(word, 'rD')] ?? 0);
    case 'rfi': {
      const [srr0 = 0, srr1 = 0] = await Promise.all([
        cpu.registers.word('srr0'),
        cpu.registers.word('srr1'),
      ]);
      return { ...loading('srr1', srr1), successors: [(srr0 & ~3) >>> 0] };
    }
    case 'sc':
      return { ...plan, successors: [VECTOR.syscall] };
    case 'float':
      // With the FPU off, the OS's handler turns it on and the instruction starts again.
      return core.msr & MSR.float ? plan : { ...plan, msr: undefined };
    default:
      return plan;
  }
}

/** Tells whether interrupts are on now. */
async function unmask(
  cpu: DolphinCpu,
  plan: Plan,
  core: CoreRegisters,
  at: StopPoint,
): Promise<boolean> {
  const { registers } = cpu;
  const arrived = plan.successors.includes(at.pc) && at.pc !== VECTOR.syscall;
  if (arrived) for (const [name, value] of plan.after) void registers.write(name, value);
  if (!plan.interrupts) return false;
  if (arrived || at.pc === core.pc) {
    const msr = plan.msr ?? (await registers.core()).msr;
    void registers.write('msr', msr | plan.interrupts);
    return true;
  }
  // An exception has saved the masked MSR, for its handler to return with.
  const srr1 = (await registers.word('srr1')) ?? 0;
  void registers.write('srr1', srr1 | plan.interrupts);
  return false;
}
