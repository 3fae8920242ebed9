import { bank, MEM1, MEM1_SIZE, MEM2, split } from '../common/ranges';
import type { Points, RegisterAccess, Stub } from '../common/stub';
import { kindOf } from '../ppc/instruction';
import { command, joinPieces, readPiece } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import type { Abilities, ConnectOptions, TargetStop } from '../target';
import { ConsoleCpu, GAME_RAM } from './console-cpu';
import { BOUNCE_ROOM, writePatches } from './patch-queue';

/**
 * What the stub's code in the game runs while it reports a stop. A trap in any of it enters the
 * handler again, for good. OSReport goes by many names, so the whole printf family is here.
 */
const HANDLER_FUNCTIONS: readonly RegExp[] = [
  /^(umbra_gdb_|gdb_exc_|umbraIsNintendont\b)/,
  /^(save_ctx_to_shm|restore_shm_to_ctx|process_ic_inval|(save|restore)_timebase)\b/,
  /^(OSV?Report\w*|OSLoadContext|AI(Start|Stop)DMA)\b/,
  /^(DC(Invalidate|Flush)Range|ICInvalidateRange|ICFlashInvalidate)\b/,
  /^_*(v?(f|s|sn)?printf(_r)?|pformatter|FileWrite|write_console)\b/,
];

/** A longer read is cut short without a word. */
const LONGEST_READ = 2047;

/**
 * The emulated ARAM, and what Nintendont shares with the game. The rest of MEM2 is the ARM's own.
 * The stub invalidates the ARM's cache before it reads, so a read there would undo recent writes.
 */
const GAME_MEM2 = [...bank(MEM2, 0x1000000), ...bank(MEM2 + 0x3000000, 0x300000)];

const ABILITIES: Abilities = {
  accessWhileRunning: false,
  watchpoints: false,
  // Of 32, one is for pausing or stepping and one for bounces.
  breakpointSlots: 30,
  breakpointsPatchMemory: true,
  vectorBreakpoints: false,
  cheapStops: false,
  handlerFunctions: HANDLER_FUNCTIONS,
  // The most of it is for `OSReport`, whose formatter has a buffer of 512 bytes.
  handlerStack: 0x800,
  reconnects: true,
  terminate: true,
  staleFloats: true,
  pairedSingles: true,
  fixedInterrupts: true,
  readable: [...bank(MEM1, MEM1_SIZE), ...GAME_MEM2],
  writable: GAME_RAM,
  whyLimited: "The Wii's stub has no data breakpoints. They work in Dolphin.",
};

const ADVICE = 'Check that the Wii is on, running the game and connected to the network.';

const RISKS =
  "the Wii's stub cannot see the CPU's data cache. Values, stacks, threads and modules can be out " +
  'of date, and setting a variable or losing the connection can crash the game. Float registers ' +
  'can be out of date too, and each stop resets GQR1 to GQR7.';
const TURNED_OFF = `"flushDataCache" is off, so ${RISKS} Turn it on again unless it fails on your Wii.`;
const DOES_NOT_FIT = `This game's exception vectors or stub are of a kind that "flushDataCache" does not know, so ${RISKS}`;

/** The stub in umbra's Nintendont, which runs on the Wii's ARM processor. */
export class NintendontStub implements Stub {
  readonly description = 'Wii (Nintendont)';
  abilities = ABILITIES;
  readonly registers: RegisterAccess;

  private readonly cpu: ConsoleCpu;
  private turn: Promise<unknown> = Promise.resolve();
  /** What the stub's handler wrote as it began this stop is in RAM too. */
  private isHandlerFlushed = false;

  constructor(
    private readonly connection: Connection,
    private readonly options: ConnectOptions,
  ) {
    connection.advice = { onClose: ADVICE, onSilence: ADVICE };
    this.cpu = new ConsoleCpu(connection, options);
    const { registers } = this.cpu;
    this.registers = {
      core: () => this.inTurn(() => ({ done: registers.core() })),
      floats: () => this.inTurn(() => ({ done: registers.floats() })),
      word: (name) => this.inTurn(() => ({ done: registers.word(name) })),
      write: (name, value) => this.inTurn(() => registers.write(name, value)),
    };
  }

  async attach(): Promise<TargetStop> {
    const { flushDataCache = true, onNotice } = this.options;
    const stop = await this.cpu.attach(flushDataCache);
    if (this.cpu.hook.runs)
      this.abilities = { ...ABILITIES, staleFloats: false, keepsContexts: true };
    else onNotice?.(flushDataCache ? DOES_NOT_FIT : TURNED_OFF);
    return stop;
  }

  async needsStepOff(points: Points): Promise<boolean> {
    const { pc } = await this.registers.core();
    return points.breakpoints.has(pc) && this.cpu.isUnsafeToTrace();
  }

  step(points: Points): Promise<TargetStop> {
    return this.moving(() => this.cpu.step(points.breakpoints));
  }

  run(points: Points): Promise<TargetStop> {
    return this.moving(() => this.cpu.run(points.breakpoints));
  }

  interrupt(): void {
    this.cpu.link.requestHalt();
  }

  read(address: number, length: number): Promise<Uint8Array | undefined> {
    return this.inTurn(() => {
      const pieces = split(address, length, LONGEST_READ);
      const reads = pieces.map((at) => readPiece(this.connection, at.address, at.length));
      return { done: this.cpu.traps.hideIn(address, joinPieces(reads)) };
    });
  }

  async write(address: number, bytes: Uint8Array): Promise<void> {
    const { registers, traps, patches, hook } = this.cpu;
    await this.inTurn(async () => {
      const [{ pc }] = await Promise.all([registers.core(), traps.settled()]);
      // A write discards its cache lines, which may hold the handler's note of the interrupt bit.
      if (hook.runs && !this.isHandlerFlushed) patches.bounceAfter([], pc);
      this.isHandlerFlushed = true;
      const lifted = traps.lift({ address, length: bytes.length });
      patches.apply([...lifted, ...writePatches(address, bytes)], pc, BOUNCE_ROOM);
      return { done: patches.outcome() };
    });
  }

  instruction(): Promise<number> {
    return this.inTurn(() => ({ done: this.cpu.instruction() }));
  }

  /** A game that runs needs only the link to close: `D` could do no more for it. */
  async release(halted: boolean): Promise<void> {
    if (!halted) return;
    const { registers, traps, patches, hook } = this.cpu;
    const [{ pc }, word, hasFaulted] = await Promise.all([
      this.registers.core(),
      this.instruction(),
      registers.hasFaulted(),
      traps.settled(),
    ]);
    const lifted = traps.changeTo(new Set());
    // A move applies the register writes that `D` would drop.
    if (registers.dirty) patches.bounceAfter(lifted, pc);
    else patches.apply(lifted, pc, BOUNCE_ROOM);
    // A game that is about to trap again needs the hook, or the stub's handler would wreck it.
    if (!hasFaulted && kindOf(word) !== 'trap') patches.apply(hook.remove(), pc, 0);
    await Promise.all([patches.outcome(), command(this.connection, 'D')]);
  }

  kill(): Promise<void> {
    return this.inTurn(() => ({ done: Promise.resolve(this.connection.send('k')) }));
  }

  private async moving(move: () => Promise<TargetStop>): Promise<TargetStop> {
    try {
      return await this.inTurn(() => ({ done: move() }));
    } finally {
      this.isHandlerFlushed = false;
      this.cpu.link.cancelHalt();
    }
  }

  /**
   * Keeps calls in order although some must wait before they can send. The next turn starts when
   * `send` returns, not when it is `done`, so they still share round trips.
   */
  private async inTurn<T>(send: () => Sent<T> | Promise<Sent<T>>): Promise<T> {
    const sent = this.turn.then(send);
    this.turn = sent.catch(() => undefined);
    return (await sent).done;
  }
}

interface Sent<T> {
  readonly done: Promise<T>;
}
