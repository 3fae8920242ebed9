import { split } from '../common/ranges';
import { NO_POINTS, type Points, type RegisterAccess, type Stub } from '../common/stub';
import { TargetError } from '../errors';
import { effectOf } from '../ppc/emulate';
import { kindOf, MSR, wordsToBytes } from '../ppc/instruction';
import { joinPieces, readPiece } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import { inBackground } from '../rsp/deferred';
import type { Abilities, ConnectOptions, MemoryRange, Sample, TargetStop } from '../target';
import { outwaitBootPause } from './boot-pause';
import { DolphinCpu, type StopPoint } from './cpu';
import { PIECE } from './memory';
import { Pauser } from './pauser';
import { type Core, probeCore } from './probe-core';
import { Reentry } from './reentry';
import { stepInstruction } from './step';

const DEBUG_MODE_OFF =
  "Dolphin's debug mode is off, so breakpoints and steps cannot work. Turn on Config > Interface > " +
  'Enable Debugging UI, or start Dolphin with -C Dolphin.Interface.DebugModeEnabled=True, and ' +
  'restart the game.';

const LATE_WATCHPOINTS =
  "Dolphin's interpreter stops too late for data breakpoints, and they make it skip loads. " +
  'Choose the JIT or the cached interpreter in Config > Advanced.';

/** umbra's ways to ask for a stub. The fork would wait for a second client, with the game frozen. */
const FORK_STARTERS = ['umbra_gdb_auto_start', 'umbraNet::gdbStart'];

/** The CPU has no exception for either of these two. */
const SPARE_VECTORS = { start: 0x80000a00, end: 0x80000c00 };

const ADVICE = {
  onClose: 'Dolphin has quit or stopped the game. Start the game again to attach again.',
  onSilence: 'If the game is paused in Dolphin, resume it there; otherwise restart the game.',
};

/** Dolphin's stub, and that of umbra's fork. */
export class DolphinStub implements Stub {
  readonly registers: RegisterAccess;
  abilities: Abilities;
  private readonly cpu: DolphinCpu;
  private readonly reentry: Reentry;
  private readonly pauser: Pauser;
  private readonly bootPause = outwaitBootPause();
  private core: Core = { breakpoints: 'stepsOff', watchpoints: true, dropsDeadRegisters: true };
  /** Undefined unless the game runs freely. */
  private points: Points | undefined;
  /** The last step left interrupts off, which saves asking. */
  private steppedMasked = false;

  constructor(
    private readonly connection: Connection,
    private readonly options: ConnectOptions,
    private readonly isFork: boolean,
  ) {
    connection.advice = ADVICE;
    const cpu = (this.cpu = new DolphinCpu(connection, !isFork));
    const reentry = (this.reentry = new Reentry(cpu));
    this.pauser = new Pauser(cpu, reentry, () => this.points, options);
    this.abilities = this.findAbilities();
    this.registers = {
      core() {
        // A resume needs these, and here they cost no round trip.
        void inBackground(cpu.instruction());
        void inBackground(reentry.prepare());
        return cpu.registers.core();
      },
      floats: () => cpu.registers.floats(),
      word: (name) => cpu.registers.word(name),
      write: (name, value) => {
        const written = cpu.registers.write(name, value);
        if (name === 'pc') cpu.forgetInstruction(Buffer.from(value).readUInt32BE());
        this.steppedMasked = false;
        return written;
      },
    };
  }

  get description(): string {
    return this.isFork ? 'Dolphin (umbra)' : 'Dolphin';
  }

  private findAbilities(): Abilities {
    const { watchpoints, dropsDeadRegisters, hasMmu = this.options.hasMmu } = this.core;
    const debugMode = this.core.breakpoints !== 'ignores';
    return {
      accessWhileRunning: true,
      watchpoints,
      breakpointSlots: debugMode ? Infinity : 0,
      breakpointsPatchMemory: false,
      vectorBreakpoints: debugMode,
      cheapStops: true,
      handlerFunctions: [],
      reconnects: false,
      terminate: false,
      staleFloats: false,
      dropsDeadRegisters,
      pairedSingles: true,
      skipsIllegalInstructions: true,
      badAccesses: hasMmu ? undefined : hasMmu === false ? 'ignored' : 'unknown',
      spareVectors: SPARE_VECTORS,
      stubStarters: this.isFork ? FORK_STARTERS : [],
      readable: this.cpu.ram,
      writable: this.cpu.ram,
      whyLimited: debugMode ? (watchpoints ? undefined : LATE_WATCHPOINTS) : DEBUG_MODE_OFF,
    };
  }

  /** Dolphin boots halted, and its one client is the first to run it. */
  async attach(): Promise<TargetStop> {
    const { cpu } = this;
    const [ram, { pc, gpr }] = await Promise.all([cpu.memory.findRam(), cpu.registers.core()]);
    cpu.ram = ram;
    this.core = await probeCore(cpu, this.bootPause);
    this.abilities = this.findAbilities();
    if (this.core.breakpoints === 'ignores') this.options.onNotice?.(DEBUG_MODE_OFF);
    this.connection.advice = { ...ADVICE, outlastsSilence: true };
    return { interrupted: true, pc, sp: gpr[1] };
  }

  async needsStepOff(points: Points): Promise<boolean> {
    this.steppedMasked = false;
    const [{ pc, msr }, word, canReenter] = await Promise.all([
      this.registers.core(),
      this.cpu.instruction(),
      this.reentry.prepare(),
    ]);
    const atBreakpoint = points.breakpoints.has(pc);
    if (msr & MSR.interrupts) {
      // With no way to re-enter, an interpreted step puts the JIT's note of the next address right.
      return atBreakpoint || (!canReenter && this.core.breakpoints !== 'ignores');
    }
    // Dolphin's own way off a breakpoint will do where no exception can bring the game back to it.
    const kind = kindOf(word);
    const isPlain = kind === 'ordinary' || (kind === 'float' && (msr & MSR.float) !== 0);
    return atBreakpoint && !(isPlain && this.core.breakpoints === 'stepsOff');
  }

  async step(points: Points): Promise<TargetStop> {
    this.requireDebugMode();
    const stepping = this.stepOrEmulate(points);
    const { pc, sp, interruptsOn } = await this.stopping(stepping);
    this.steppedMasked = !interruptsOn;
    return { pc, sp, interrupted: false };
  }

  async run(points: Points): Promise<TargetStop> {
    this.points = points;
    const { pc, sp } = await this.stopping(this.runFreely());
    return { pc, sp, interrupted: this.pauser.isRequested };
  }

  interrupt(): void {
    this.pauser.request();
  }

  update(points: Points): Promise<void> {
    if (this.points) this.points = points;
    return this.cpu.planted.sync(points);
  }

  read(address: number, length: number): Promise<Uint8Array | undefined> {
    return this.cpu.memory.read(address, length);
  }

  /** Dolphin answers all that arrives in one write before the game goes on. */
  async sample(ranges: readonly MemoryRange[]): Promise<Sample> {
    const { connection } = this;
    const [answers, memory] = await Promise.all([
      Promise.all(['g', 'p40', 'p43', 'p6e'].map((packet) => connection.request(packet))),
      Promise.all(
        ranges.map(({ start, end }) =>
          joinPieces(
            split(start, end - start, PIECE).map((each) =>
              readPiece(connection, each.address, each.length),
            ),
          ),
        ),
      ),
    ]);
    const [block = '', ...singles] = answers;
    const [pc = 0, lr = 0, sprg2 = 0] = singles.map((digits) => parseInt(digits, 16));
    const gpr = Array.from({ length: 32 }, (_, n) => parseInt(block.slice(8 * n, 8 * n + 8), 16));
    return { gpr, pc: this.reentry.destinationOf(pc), lr, sprg2, memory };
  }

  write(address: number, bytes: Uint8Array): Promise<void> {
    this.cpu.forgetInstruction();
    return this.cpu.memory.write(address, bytes);
  }

  instruction(): Promise<number> {
    return this.cpu.instruction();
  }

  /** `D` is unknown, or in the fork does not resume; closing leaves the game as it is. */
  async release(halted: boolean): Promise<void> {
    if (halted && !this.steppedMasked) await this.reentry.arrange();
    const removed = this.cpu.planted.sync(NO_POINTS);
    // A silent Dolphin may read these later, after the 0x03 that it has not answered.
    this.connection.send('c');
    if (halted) await removed;
  }

  /** Emulating saves a round trip, and the JIT the code that new breakpoints would cost it. */
  private async stepOrEmulate(points: Points): Promise<StopPoint & { interruptsOn: boolean }> {
    const [core, word] = await Promise.all([this.cpu.registers.core(), this.cpu.instruction()]);
    const interruptsOn = (core.msr & MSR.interrupts) !== 0;
    const effect = effectOf(word, core);
    if (!effect || (interruptsOn && !(await this.reentry.prepare()))) {
      return stepInstruction(this.cpu, points, this.core.breakpoints === 'stepsOff');
    }
    for (const [name, value] of effect) void this.registers.write(name, wordsToBytes(value));
    const { pc, gpr } = await this.cpu.registers.core();
    return { pc, sp: gpr[1] ?? 0, interruptsOn };
  }

  private async runFreely(): Promise<StopPoint> {
    if (!this.steppedMasked) await this.reentry.arrange();
    this.steppedMasked = false;
    void this.cpu.planted.sync(this.points ?? NO_POINTS);
    const stopped = this.cpu.go();
    if (this.pauser.isRequested) this.pauser.catchWithBreakpoint();
    return stopped;
  }

  private async stopping<T>(move: Promise<T>): Promise<T> {
    this.pauser.isRequested = false;
    try {
      return await move;
    } finally {
      this.points = undefined;
      this.reentry.expire();
      this.pauser.onStop();
    }
  }

  private requireDebugMode(): void {
    if (this.core.breakpoints === 'ignores') throw new TargetError(DEBUG_MODE_OFF);
  }
}
