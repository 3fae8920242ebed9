import { bank, MEM1, MEM1_SIZE, MEM2, split, within } from '../common/ranges';
import type { Points, RegisterAccess, Stub } from '../common/stub';
import { command, joinPieces, readPiece } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import type { Abilities, ConnectOptions, Stop } from '../target';
import { flushDataCache } from './cache-flush';
import { ConsoleCpu, GAME_RAM } from './console-cpu';
import { HANDLER_FUNCTIONS } from './handler-functions';
import { BOUNCE_ROOM, writePatches } from './patch-queue';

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
  reconnects: true,
  terminate: true,
  staleFloats: true,
  readable: [...bank(MEM1, MEM1_SIZE), ...GAME_MEM2],
  writable: GAME_RAM,
  whyLimited: "The Wii's stub has no data breakpoints. They work in Dolphin.",
};

const ADVICE = 'Check that the Wii is on, running the game and connected to the network.';

const STALE_FLOATS = 'Float registers on the Wii come from a saved copy and may be out of date.';
const STALE_CACHE =
  "The Wii's stub does not see the CPU's data cache: a value written a moment ago may show its " +
  'old contents, and changing one may undo recent writes beside it. Set "flushDataCache": true ' +
  'to have the game flush the cache at each stop.';

/** The stub in umbra's Nintendont, which runs on the Wii's ARM processor. */
export class NintendontStub implements Stub {
  readonly description = 'Wii (Nintendont)';
  readonly abilities = ABILITIES;
  readonly registers: RegisterAccess;

  private readonly cpu: ConsoleCpu;
  private turn: Promise<unknown> = Promise.resolve();
  private flushed = false;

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
      special: (name) => this.inTurn(() => ({ done: registers.special(name) })),
      write: (name, value) => this.inTurn(() => registers.write(name, value)),
    };
  }

  async attach(): Promise<Stop> {
    const stop = await this.cpu.attach();
    const flushes = this.flushRoutine !== undefined;
    this.options.onNotice?.(flushes ? STALE_FLOATS : `${STALE_CACHE} ${STALE_FLOATS}`);
    return stop;
  }

  async needsStepOff(points: Points): Promise<boolean> {
    const { pc } = await this.registers.core();
    return points.breakpoints.has(pc) && this.cpu.isUnsafeToTrace();
  }

  step(points: Points): Promise<Stop> {
    return this.moving(() => this.cpu.step(points.breakpoints));
  }

  run(points: Points): Promise<Stop> {
    return this.moving(() => this.cpu.run(points.breakpoints));
  }

  interrupt(): void {
    this.cpu.link.requestHalt();
  }

  read(address: number, length: number): Promise<Uint8Array | undefined> {
    return this.inTurn(async () => {
      await this.flushOnce();
      const pieces = split(address, length, LONGEST_READ);
      const reads = pieces.map((at) => readPiece(this.connection, at.address, at.length));
      return { done: this.cpu.traps.hideIn(address, joinPieces(reads)) };
    });
  }

  async write(address: number, bytes: Uint8Array): Promise<void> {
    const { registers, traps, patches } = this.cpu;
    await this.inTurn(async () => {
      await this.flushOnce();
      const [{ pc }] = await Promise.all([registers.core(), traps.settled()]);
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
    const { registers, traps, patches } = this.cpu;
    const [{ pc }] = await Promise.all([this.registers.core(), traps.settled()]);
    patches.apply(traps.changeTo(new Set()), pc, registers.dirty ? BOUNCE_ROOM : 0);
    if (registers.dirty) {
      // A move applies the register writes that `D` would drop.
      patches.openBounce(pc);
      patches.bounce();
      patches.closeBounce(0);
    }
    await Promise.all([patches.outcome(), command(this.connection, 'D')]);
  }

  kill(): Promise<void> {
    return this.inTurn(() => ({ done: Promise.resolve(this.connection.send('k')) }));
  }

  private get flushRoutine(): number | undefined {
    const routine = this.options.dataCacheFlushRoutine;
    return routine !== undefined && within(GAME_RAM, routine, 4) ? routine : undefined;
  }

  private async flushOnce(): Promise<void> {
    if (this.flushed || this.flushRoutine === undefined) return;
    this.flushed = true;
    const { pc, gpr } = await this.cpu.registers.core();
    // The routine needs a stack, and a crashed game may have none.
    if (within(GAME_RAM, (gpr[1] ?? 0) - 0x1000, 0x1000) && within(GAME_RAM, pc, 4)) {
      await flushDataCache(this.cpu, this.flushRoutine, pc);
    }
  }

  private async moving(move: () => Promise<Stop>): Promise<Stop> {
    try {
      return await this.inTurn(() => ({ done: move() }));
    } finally {
      this.flushed = false;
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
