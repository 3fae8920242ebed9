import { MEM1, MEM1_SIZE, within } from '../common/ranges';
import { firstRegister, kindOf } from '../ppc/instruction';
import { readPiece } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import type { ConnectOptions, MemoryRange, Stop } from '../target';
import { ConsoleLink, type StopKind } from './console-link';
import { ConsoleRegisters } from './console-registers';
import { PatchQueue } from './patch-queue';
import { TrapTable } from './trap-table';

/** Nintendont runs GameCube games. MEM2 holds its own kernel, which a write could crash. */
export const GAME_RAM: readonly MemoryRange[] = [{ start: MEM1, end: MEM1 + MEM1_SIZE }];

/** Moves the Wii's PowerPC from one trap stop to the next. */
export class ConsoleCpu {
  readonly link: ConsoleLink;
  readonly registers: ConsoleRegisters;
  readonly patches: PatchQueue;
  readonly traps: TrapTable;

  constructor(
    readonly connection: Connection,
    options: ConnectOptions,
  ) {
    this.link = new ConsoleLink(connection, options);
    this.registers = new ConsoleRegisters(connection);
    this.patches = new PatchQueue(connection);
    this.traps = new TrapTable(connection);
  }

  async attach(): Promise<Stop> {
    const arming = this.link.arm();
    this.registers.refresh();
    const [armed] = await Promise.all([arming, this.patches.saveScratch()]);
    if (armed) return this.settle(armed);
    const kind = await this.link.awaitFirstPoll();
    this.registers.refresh();
    return this.settle(kind);
  }

  async instruction(): Promise<number> {
    const { pc } = await this.registers.core();
    const known = await this.traps.original(pc);
    return (known ?? (await readPiece(this.connection, pc, 4)))?.readUInt32BE() ?? 0;
  }

  /**
   * The stub steps, and steps off breakpoints, with interrupts off and tracing on, and restores
   * the interrupt bit that it saw before. These instructions would notice that or be undone by it.
   */
  async isUnsafeToTrace(): Promise<boolean> {
    return ['mfmsr', 'mtmsr', 'sc', 'trap'].includes(kindOf(await this.instruction()));
  }

  async run(breakpoints: ReadonlySet<number>): Promise<Stop> {
    await this.plant(breakpoints);
    return this.settle(await this.move('c'));
  }

  async step(breakpoints: ReadonlySet<number>): Promise<Stop> {
    const [before, word] = await Promise.all([this.registers.core(), this.instruction()]);
    if (kindOf(word) === 'mfmsr') {
      await this.registers.write(`r${firstRegister(word)}`, before.msr);
      await this.registers.write('pc', before.pc + 4);
    } else if (await this.isUnsafeToTrace()) {
      return this.runOver(breakpoints);
    } else {
      await this.plant(breakpoints);
      const kind = await this.link.go('s', true);
      this.arrived(this.traps.has(before.pc));
      // Only a fault that the game's own handler took can end a step at a poll.
      this.registers.refresh(kind === 'trap' ? before : undefined);
      if (kind === 'poll') return this.settle(kind);
    }
    return this.here(false);
  }

  /** Runs to the next instruction. An interrupt may get there first, on another stack. */
  private async runOver(wanted: ReadonlySet<number>): Promise<Stop> {
    const { pc, gpr } = await this.registers.core();
    const breakpoints = new Set([...wanted, pc + 4]);
    breakpoints.delete(pc);
    for (;;) {
      const { interrupted } = await this.run(breakpoints);
      const stop = await this.here(interrupted);
      if (stop.pc !== pc + 4 || stop.sp === gpr[1] || wanted.has(pc + 4)) return stop;
    }
  }

  private async plant(breakpoints: ReadonlySet<number>): Promise<void> {
    const [{ pc }] = await Promise.all([this.registers.core(), this.traps.settled()]);
    this.patches.apply(this.traps.changeTo(breakpoints), pc, breakpoints.has(pc) ? 1 : 0);
    void this.patches.outcome();
  }

  private async move(packet: string, haltable = true): Promise<StopKind> {
    const kind = await this.link.go(packet, haltable);
    this.registers.refresh();
    this.arrived(false);
    return kind;
  }

  private arrived(steppedOffBreakpoint: boolean): void {
    this.patches.moved(steppedOffBreakpoint);
    this.traps.check();
  }

  /** Turns a poll stop into a trap stop, by running to where the poll returns. */
  private async settle(kind: StopKind): Promise<Stop> {
    if (kind === 'trap') return { interrupted: false };
    const [{ pc, lr }] = await Promise.all([this.registers.core(), this.traps.settled()]);
    if (lr % 4 !== 0 || !within(GAME_RAM, lr, 4)) throw this.connection.refuse('g', 'a wild LR');
    this.patches.apply(this.traps.add(lr), pc, 0);
    void this.patches.outcome();
    await this.move('c', false);
    const stop = await this.here(false);
    return { ...stop, interrupted: stop.pc === lr };
  }

  private async here(interrupted: boolean): Promise<Stop> {
    const { pc, gpr } = await this.registers.core();
    return { interrupted, pc, sp: gpr[1] };
  }
}
