// Nothing tells which core Dolphin runs, or which version it is, so small programs find out.
import { borrowCpu, type BorrowedCpu } from '../common/borrowed-cpu';
import { MEM2, within } from '../common/ranges';
import { NO_POINTS, type Points, withBreakpoints } from '../common/stub';
import { op } from '../ppc/assemble';
import { MSR, VECTOR } from '../ppc/instruction';
import { fromHex } from '../rsp/packet';
import type { DolphinCpu } from './cpu';

export interface Core {
  /**
   * What `c` does on a breakpoint.
   * - `stepsOff`: runs that instruction.
   * - `hitsAgain`: nothing, as the interpreter did until July 2024.
   * - `ignores`: runs on, because debug mode is off. The stub accepts breakpoints all the same.
   */
  readonly breakpoints: 'stepsOff' | 'hitsAgain' | 'ignores';
  /** The interpreter's stop late, and make it skip loads. */
  readonly watchpoints: boolean;
  /** As the JIT did until April 2024. */
  readonly dropsDeadRegisters: boolean;
  /** Undefined on a Wii, where trying a bad access could open a dialog. */
  readonly hasMmu?: boolean;
}

const NOP = op.ori(0, 0, 0);
/** Each probe starts on a word of its own, since the first after a `c` is treated apart. */
const PROGRAM = [
  ...[op.bdnz(0)],
  ...[NOP, op.addi(4, 3, 1), NOP, op.li(4, 0), op.b(0)],
  ...[NOP, op.lwz(4, 0, 3), op.b(0)],
];
/** Words of `PROGRAM`. */
const AT = { count: 0, drop: 1, dropped: 3, beforeLoad: 6, load: 7, afterLoad: 8 };
/** Without the MMU, Dolphin gives a GameCube RAM here in place of virtual memory. */
const FAKE_VIRTUAL_MEMORY = 0x4ffffffc;
const SCRATCH = ['srr0', 'srr1', 'dar', 'dsisr', 'r3', 'r4', 'ctr'] as const;
const READ_CTR = 'p44';

/** @param mayRun Resolves once the game can be resumed. */
export async function probeCore(cpu: DolphinCpu, mayRun: Promise<unknown>): Promise<Core> {
  const [borrowed] = await Promise.all([borrowCpu(cpu, PROGRAM, SCRATCH), mayRun]);
  const probe = new Probe(cpu, borrowed);
  const breakpoints = await probe.count();
  const canAsk = breakpoints !== 'ignores' && borrowed.msr & MSR.dataTranslation;
  const core = {
    breakpoints,
    ...(breakpoints === 'stepsOff'
      ? await probe.watchAndDrop()
      : { watchpoints: false, dropsDeadRegisters: false }),
    hasMmu: canAsk && !within(cpu.ram, MEM2, 4) ? await probe.fault() : undefined,
  };
  void cpu.planted.sync(NO_POINTS);
  borrowed.restore();
  return core;
}

class Probe {
  constructor(
    private readonly cpu: DolphinCpu,
    private readonly borrowed: BorrowedCpu,
  ) {}

  /** A counting loop with a breakpoint, broken into. The count needs no clock. */
  async count(): Promise<Core['breakpoints']> {
    const { cpu } = this;
    void cpu.registers.write('ctr', 0);
    const stopped = this.run(AT.count, withBreakpoints(NO_POINTS, [this.at(AT.count)]));
    cpu.breakIn();
    const [counter] = await Promise.all([cpu.connection.request(READ_CTR), stopped]);
    const bytes = fromHex(counter);
    if (bytes?.length !== 4) throw cpu.connection.refuse(READ_CTR, counter);
    const passes = -bytes.readInt32BE();
    return passes === 0 ? 'hitsAgain' : passes === 1 ? 'stepsOff' : 'ignores';
  }

  async watchAndDrop(): Promise<Pick<Core, 'watchpoints' | 'dropsDeadRegisters'>> {
    const [{ cpu }, start] = [this, this.at(0)];
    void cpu.registers.write('r3', start);
    void cpu.registers.write('r4', 0);
    await this.run(AT.drop, withBreakpoints(NO_POINTS, [this.at(AT.dropped)]));
    // Only a JIT drops registers, and a watchpoint costs it a fifth of a second.
    if ((await cpu.registers.core()).gpr[4] !== start + 1)
      return { watchpoints: true, dropsDeadRegisters: true };
    const stop = await this.run(AT.beforeLoad, {
      breakpoints: new Set([this.at(AT.afterLoad)]),
      watchpoints: [{ address: start, length: 4, access: 'read' }],
    });
    return { watchpoints: stop === this.at(AT.load), dropsDeadRegisters: false };
  }

  async fault(): Promise<boolean> {
    void this.cpu.registers.write('r3', FAKE_VIRTUAL_MEMORY);
    const ends = withBreakpoints(NO_POINTS, [this.at(AT.afterLoad), VECTOR.dsi]);
    return (await this.run(AT.beforeLoad, ends)) === VECTOR.dsi;
  }

  private at(word: number): number {
    return this.borrowed.start + 4 * word;
  }

  private async run(from: number, points: Points): Promise<number> {
    const { cpu } = this;
    this.borrowed.enter(from);
    void cpu.planted.sync(points);
    return (await cpu.go()).pc;
  }
}
