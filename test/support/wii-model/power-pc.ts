import { EventEmitter } from 'node:events';
import { returnToTrap } from '../../../adapter/engine/crashes/traps';
import type { Halt } from '../../../adapter/engine/machine';
import { LinkLostError } from '../../../gdb-proxy/errors';
import { firstRegister, kindOf, wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { RegisterName, Target } from '../../../gdb-proxy/target';
import type { GameSymbols } from './game-symbols';
import { type ConsoleMemory, TRAP } from './memory';
import { CR, CTR, LR, MSR, PC, RegisterBlock, RESTORED } from './register-block';

const EE = 0x8000;
const SE = 0x400;
const PROGRAM_VECTOR = 0x700;
const VOLATILE = [0, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, CTR];

/**
 * - `held`: not yet booted, so that a test can attach before `main`.
 * - `poll`: inside umbra_gdb_poll. `poll-stepped`: the same after `s`, which passes for a trap.
 */
type State = 'held' | 'running' | 'poll' | 'poll-stepped' | 'trap' | 'exited';

/** The game's half of the stub: umbra_gdb_poll and the exception handler. Emits `stop`. */
export class PowerPc extends EventEmitter {
  state: State = 'held';
  readonly shared = new RegisterBlock();

  polls = true;
  private armed = false;
  private haltRequested = false;
  private savedInterrupts = 0;
  /** Dolphin is running freely, as against being looked at between two runs. */
  private free = false;

  constructor(
    private readonly target: Target,
    private readonly memory: ConsoleMemory,
    private readonly symbols: GameSymbols,
    private readonly staleFloats: boolean,
  ) {
    super();
  }

  get stopped(): boolean {
    return ['poll', 'poll-stepped', 'trap'].includes(this.state);
  }

  /** A word as the game sees it, whatever the stub would say. */
  async peek(address: number): Promise<number> {
    return Buffer.from((await this.target.readMemory(address, 4)) ?? TRAP).readUInt32BE();
  }

  /** Whether the game's calls of umbra_gdb_poll count. */
  setPolling(polls: boolean): void {
    this.polls = polls;
    this.plantLive();
  }

  boot(): void {
    if (this.state === 'held') this.start();
  }

  /** The request stays pending until a poll sees it, even if a trap stops the game first. */
  requestHalt(): void {
    this.armed = this.haltRequested = true;
    this.boot();
    this.plantLive();
  }

  async resume(): Promise<void> {
    await this.memory.invalidateQueued();
    if (this.state === 'poll-stepped') return this.stopAtPoll();
    if (this.state === 'trap') await this.load((msr) => (msr & ~SE) | this.savedInterrupts);
    if (this.stopped) this.start();
  }

  /** Resolves when the step is done, or has gone astray and left the game running. */
  async step(): Promise<void> {
    await this.memory.invalidateQueued();
    if (!this.stopped) return;
    if (this.state !== 'trap') {
      this.shared.set(PC, this.shared.get(PC) + 4);
      return this.enter('poll-stepped');
    }
    await this.load((msr) => msr & ~(SE | EE));
    const { pc, msr } = await this.target.readRegisters();
    const word = await this.peek(pc);
    if (word === TRAP.readUInt32BE()) return this.stopAtTrap();
    await this.target.setBreakpoints(new Set());
    const stop = await this.target.step();
    if (kindOf(word) === 'mfmsr') await this.set(`r${firstRegister(word)}`, msr | SE);
    if ((stop.pc ?? 0) < 0x80000000) return this.start();
    await this.save();
    this.shared.set(MSR, this.shared.get(MSR) | SE);
    await this.enter('trap');
  }

  /** Register writes since the last move are dropped. */
  async detach(exit: boolean): Promise<void> {
    this.armed = this.haltRequested = false;
    await this.memory.invalidateQueued();
    if (!this.stopped) return this.plantLive();
    if (exit) return void (this.state = 'exited');
    if (this.state === 'trap') {
      await this.set('msr', (await this.target.readRegisters()).msr | this.savedInterrupts);
    }
    this.start();
  }

  private start(): void {
    this.memory.checkIntact();
    const leavingPoll = this.state === 'poll' || this.state === 'poll-stepped';
    this.state = 'running';
    this.run(leavingPoll).catch((error: unknown) => {
      if (!(error instanceof LinkLostError)) throw error;
    });
  }

  private async run(leavingPoll: boolean): Promise<void> {
    for (let skip = leavingPoll; ; skip = false) {
      const { pc, gpr } = await this.target.readRegisters();
      if (pc === PROGRAM_VECTOR && this.armed) return this.stopAtException();
      if (this.armed && pc >= 0x80000000 && (await this.peek(pc)) === TRAP.readUInt32BE()) {
        return this.stopAtTrap();
      }
      if (pc === this.symbols.poll && !skip && this.haltRequested && this.polls) {
        return this.stopAtPoll();
      }
      if (pc === this.symbols.flush) await this.memory.flush(gpr[3], gpr[4]);
      void this.target.setBreakpoints(this.watched());
      this.free = true;
      await this.target.resume();
      this.free = false;
    }
  }

  /** Dolphin stops before a trap word, because its JIT would report the wrong address after. */
  private watched(): Set<number> {
    const { poll, flush } = this.symbols;
    return new Set([
      ...(this.armed ? [PROGRAM_VECTOR, ...this.memory.planted()] : []),
      ...(this.haltRequested && this.polls ? [poll] : []),
      ...(flush && this.memory.hasDataCache ? [flush] : []),
    ]);
  }

  private plantLive(): void {
    if (this.free) this.target.setBreakpoints(this.watched()).catch(() => undefined);
  }

  /** A trap of the game's own, or another program exception. */
  private async stopAtException(): Promise<void> {
    const [registers, srr0 = 0, srr1 = 0] = await Promise.all([
      this.target.readRegisters(),
      this.target.readSpecialRegister('srr0'),
      this.target.readSpecialRegister('srr1'),
    ]);
    const halt = {
      registers,
      memory: { readWord: (address: number) => this.peek(address) },
      writeRegister: (name: RegisterName, value: Uint8Array) =>
        this.target.writeRegister(name, value),
    };
    if (!(srr1 & 0x20000 && (await returnToTrap(halt as Halt, srr0, srr1)))) {
      await Promise.all([this.set('pc', srr0), this.set('msr', srr1 & 0xffff)]);
    }
    await this.stopAtTrap();
  }

  private async stopAtTrap(): Promise<void> {
    await this.save();
    this.savedInterrupts = this.shared.get(MSR) & EE;
    await this.enter('trap');
  }

  private async stopAtPoll(): Promise<void> {
    await this.save(true);
    await this.memory.flush(this.shared.get(1), 0x8000);
    for (const number of VOLATILE) this.shared.set(number, 0xbad00000 + number);
    this.shared.set(PC, this.symbols.poll + 4);
    this.haltRequested = false;
    await this.enter('poll');
  }

  private async enter(state: State): Promise<void> {
    // The client left while Dolphin was being read.
    if (!this.armed) return void ((this.state = state), await this.detach(false));
    this.state = state;
    this.emit('stop');
  }

  private async save(floats = !this.staleFloats): Promise<void> {
    const [{ gpr, pc, msr, cr, lr, ctr }, fpr] = await Promise.all([
      this.target.readRegisters(),
      floats ? this.target.readFloatRegisters() : [],
    ]);
    const others = { [PC]: pc, [MSR]: msr, [CR]: cr, [LR]: lr, [CTR]: ctr };
    for (const [number, value] of Object.entries({ ...gpr, ...others })) {
      this.shared.set(Number(number), value as number);
    }
    fpr.forEach((bytes, i) => this.shared.slice(32 + i).set(bytes));
  }

  private async load(adjustMsr: (msr: number) => number): Promise<void> {
    const now = await this.target.readRegisters();
    const writes = [...RESTORED].map(([number, name]) => {
      const value =
        number === MSR ? adjustMsr(this.shared.get(MSR)) >>> 0 : this.shared.get(number);
      const present = now.gpr[number] ?? now[name as 'pc'];
      return value === present ? undefined : this.set(name, value);
    });
    await Promise.all(writes);
  }

  private set(name: RegisterName, value: number): Promise<void> {
    return this.target.writeRegister(name, wordsToBytes(value));
  }
}
