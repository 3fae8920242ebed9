import { MEM1, MEM1_SIZE, within } from '../common/ranges';
import { op } from '../ppc/assemble';
import { field } from '../ppc/fields';
import { kindOf } from '../ppc/instruction';
import { readPiece } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import type { ConnectOptions, MemoryRange, TargetStop } from '../target';
import { ConsoleLink, type StopKind } from './console-link';
import { ConsoleRegisters } from './console-registers';
import { BOUNCE_ROOM, PatchQueue } from './patch-queue';
import { TrapHook } from './trap-hook';
import { TrapTable } from './trap-table';
import { refuseWreck } from './wreck';

/** Nintendont runs GameCube games. MEM2 holds its own kernel, which a write could crash. */
export const GAME_RAM: readonly MemoryRange[] = [{ start: MEM1, end: MEM1 + MEM1_SIZE }];

/** Moves the Wii's PowerPC from one trap stop to the next. */
export class ConsoleCpu {
  readonly link: ConsoleLink;
  readonly registers: ConsoleRegisters;
  readonly patches: PatchQueue;
  readonly traps: TrapTable;
  readonly hook: TrapHook;
  /** PC at the last poll stop. */
  private pollPc?: number;

  constructor(
    private readonly connection: Connection,
    options: ConnectOptions,
  ) {
    this.link = new ConsoleLink(connection, options);
    this.registers = new ConsoleRegisters(connection);
    this.patches = new PatchQueue(connection);
    this.traps = new TrapTable(connection);
    this.hook = new TrapHook(connection);
  }

  async attach(wantsHook: boolean): Promise<TargetStop> {
    const { link, registers, patches, hook } = this;
    const arming = link.arm();
    registers.refresh();
    const [armed] = await Promise.all([arming, patches.survey(), hook.survey()]);
    const kind = armed ?? (await link.awaitFirstPoll());
    if (!armed) registers.refresh();
    const { pc, gpr } = await registers.core();
    if (kind === 'poll') {
      this.pollPc = pc;
      patches.moved(false);
      patches.apply(wantsHook ? hook.install() : hook.remove(), pc, 0);
      return this.leavePoll(true);
    }
    // It had trapped before we came. Only a flush lets its stack be seen.
    patches.bounceAfter(hook.install(), pc);
    void hook.hasTrapped();
    await Promise.all([hook.probe(Promise.resolve(pc)), refuseWreck(this.connection, gpr[1] ?? 0)]);
    if (!wantsHook) patches.apply(hook.remove(), pc, BOUNCE_ROOM);
    return this.here(false);
  }

  async instruction(): Promise<number> {
    const { pc } = await this.registers.core();
    const known = await this.traps.original(pc);
    return (known ?? (await readPiece(this.connection, pc, 4)))?.readUInt32BE() ?? 0;
  }

  /**
   * The stub steps, and steps off breakpoints, with interrupts off and tracing on, and restores
   * the interrupt bit that it saw before. These instructions would notice that or be undone by it,
   * and the CPU does not trace `isync` at all.
   */
  async isUnsafeToTrace(): Promise<boolean> {
    const word = await this.instruction();
    return word === op.isync || ['mfmsr', 'mtmsr', 'sc', 'trap'].includes(kindOf(word));
  }

  async run(breakpoints: ReadonlySet<number>): Promise<TargetStop> {
    await this.plant(breakpoints);
    return (await this.resume(true)) === 'poll' ? this.leavePoll() : { interrupted: false };
  }

  async step(breakpoints: ReadonlySet<number>): Promise<TargetStop> {
    const [before, word] = await Promise.all([this.registers.core(), this.instruction()]);
    if (kindOf(word) === 'mfmsr' || word === op.isync) {
      if (word !== op.isync) await this.registers.write(`r${field(word, 'rD')}`, before.msr);
      await this.registers.write('pc', before.pc + 4);
    } else if (await this.isUnsafeToTrace()) {
      return this.runOver(breakpoints);
    } else {
      await this.plant(breakpoints);
      const kind = await this.link.go('s', true);
      this.arrived(this.traps.has(before.pc));
      void this.hook.hasTrapped();
      // Only a fault that the game's own handler took can end a step at a poll.
      this.registers.refresh(kind === 'trap' ? before : undefined);
      if (kind === 'poll') return this.leavePoll();
    }
    return this.here(false);
  }

  /** Runs to the next instruction. An interrupt may get there first, on another stack. */
  private async runOver(wanted: ReadonlySet<number>): Promise<TargetStop> {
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

  /** Until a trap stop, or where it is `haltable` a poll stop that is wanted and can be used. */
  private async resume(haltable: boolean): Promise<StopKind> {
    for (let packet = 'c'; ;) {
      const reported = await this.link.go(packet, haltable);
      this.registers.refresh();
      const kind = await this.identify(reported, this.hook.hasTrapped());
      // A request to halt that lost a race with a breakpoint stays pending in the console.
      if (kind === 'trap' || (kind === 'poll' && haltable && this.link.haltWanted)) {
        this.arrived(false);
        return kind;
      }
      // The poll ignores the address, but the stub would step off a breakpoint at a trap's PC.
      packet = kind ? 'c' : `c${MEM1.toString(16)}`;
    }
  }

  /**
   * Interrupts stay on while the poll stores its registers and while it waits, so another thread
   * can trap in between. Undefined for a poll stop that has that trap's registers or signal.
   */
  private async identify(
    reported: StopKind,
    hasTrapped: Promise<boolean>,
  ): Promise<StopKind | undefined> {
    const { hook, link, traps, pollPc } = this;
    if (reported === 'trap') {
      return !hook.runs || !link.haltPending || (await hasTrapped) ? 'trap' : undefined;
    }
    const { pc } = await this.registers.core();
    if (!hook.runs) return traps.has(pc) ? 'trap' : 'poll';
    this.pollPc = pc;
    return pc === pollPc && !traps.has(pc) ? 'poll' : undefined;
  }

  private arrived(oneIsQueued: boolean): void {
    this.patches.moved(oneIsQueued);
    this.traps.check();
  }

  /** Turns a poll stop into a trap stop, by running to where the poll returns. */
  private async leavePoll(probesHook = false): Promise<TargetStop> {
    const [{ pc, lr }] = await Promise.all([this.registers.core(), this.traps.settled()]);
    if (lr % 4 !== 0 || !within(GAME_RAM, lr, 4)) throw this.connection.refuse('g', 'a wild LR');
    this.patches.apply(this.traps.add(lr), pc, 0);
    void this.patches.outcome();
    await this.resume(false);
    if (probesHook) await this.hook.probe(this.registers.core().then((core) => core.pc));
    const stop = await this.here(false);
    // A thread that had trapped meanwhile stops before the poll has emptied the queue.
    this.patches.moved(stop.pc !== lr);
    return { ...stop, interrupted: stop.pc === lr };
  }

  private async here(interrupted: boolean): Promise<TargetStop> {
    const { pc, gpr } = await this.registers.core();
    return { interrupted, pc, sp: gpr[1] };
  }
}
