import { PlantedPoints } from '../common/planted-points';
import {
  bank,
  MEM1,
  MEM1_SIZE,
  MEM2,
  MEM2_SIZE,
  overlap,
  split,
  splitBytes,
} from '../common/ranges';
import { NO_POINTS, type Points, type Stub } from '../common/stub';
import { isWatched, mergeWatchpoints } from '../common/watch-ranges';
import { RefusedError } from '../errors';
import { accessOf } from '../ppc/access';
import { command, joinPieces, readPiece, writePacket } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import { INTERRUPT } from '../rsp/packet';
import { SIGINT } from '../rsp/stop-reply';
import type { Abilities, ConnectOptions, TargetStop } from '../target';
import { StandardRegisters } from './standard-registers';

/** gdb's own assumption about a stub that states no packet size. */
const DEFAULT_PACKET_SIZE = 400;
const LARGEST_PIECE = 0x2000;
/** Room for `M`, the address, the length and the framing. */
const PACKET_OVERHEAD = 32;

const PAUSE_NOTICE_MS = 5000;
const NOT_PAUSING =
  'The stub has not paused the game yet. Some stubs cannot, and stop only at a breakpoint.';

/** Any stub that keeps to the protocol as gdb's manual gives it. */
export class StandardStub implements Stub {
  readonly description = 'GDB stub';
  readonly registers: StandardRegisters;
  abilities: Abilities = {
    accessWhileRunning: false,
    watchpoints: false,
    breakpointSlots: Infinity,
    breakpointsPatchMemory: true,
    vectorBreakpoints: false,
    cheapStops: false,
    handlerFunctions: [],
    reconnects: false,
    terminate: true,
    staleFloats: false,
    readable: [],
    writable: [],
  };

  private readonly planted: PlantedPoints;
  private readonly piece: number;
  private running = false;
  private interruptWanted = false;
  /** Set from an interrupt until the next stop. */
  private noticeTimer: NodeJS.Timeout | undefined;
  /** An interrupt came too late for the last move, and the stub may have kept it for the next. */
  private interruptLeftOver = false;

  constructor(
    private readonly connection: Connection,
    features: ReadonlyMap<string, string>,
    private readonly options: ConnectOptions,
  ) {
    this.registers = new StandardRegisters(connection);
    this.planted = new PlantedPoints(connection);
    const packetSize = parseInt(features.get('PacketSize') ?? '', 16) || DEFAULT_PACKET_SIZE;
    this.piece = Math.min(
      Math.max(Math.floor((packetSize - PACKET_OVERHEAD) / 2), 4),
      LARGEST_PIECE,
    );
  }

  async attach(): Promise<TargetStop> {
    // QEMU reports, unasked, that our connecting has stopped it.
    this.connection.discardStops();
    this.connection.send('?');
    await this.connection.nextStop(true);
    const probe = `2,${MEM1.toString(16)},4`;
    const [stop, mem2, watch] = await Promise.all([
      this.describe(true),
      readPiece(this.connection, MEM2, 4),
      this.connection.request(`Z${probe}`),
      this.connection.request(`z${probe}`),
    ]);
    const ram = [...bank(MEM1, MEM1_SIZE), ...(mem2 ? bank(MEM2, MEM2_SIZE) : [])];
    const watchpoints = watch === 'OK';
    this.abilities = { ...this.abilities, watchpoints, readable: ram, writable: ram };
    return stop;
  }

  async needsStepOff(points: Points): Promise<boolean> {
    return points.breakpoints.has((await this.registers.core()).pc);
  }

  /** With nothing to stop it on the way: gdb too lifts what it steps over. */
  async step(points: Points): Promise<TargetStop> {
    const breakpoints = new Set(points.breakpoints);
    breakpoints.delete((await this.registers.core()).pc);
    return this.move('s', { breakpoints, watchpoints: [] });
  }

  run(points: Points): Promise<TargetStop> {
    return this.move('c', points);
  }

  interrupt(): void {
    this.interruptWanted = true;
    if (!this.running) return;
    this.connection.send(INTERRUPT);
    this.noticeTimer ??= setTimeout(() => this.options.onNotice?.(NOT_PAUSING), PAUSE_NOTICE_MS);
  }

  read(address: number, length: number): Promise<Uint8Array | undefined> {
    const pieces = split(address, length, this.piece);
    return joinPieces(pieces.map((at) => readPiece(this.connection, at.address, at.length)));
  }

  async write(address: number, bytes: Uint8Array): Promise<void> {
    const writes = splitBytes(address, bytes, this.piece).map((piece) =>
      command(this.connection, writePacket(piece.address, piece.bytes)),
    );
    await Promise.all(writes);
  }

  async instruction(): Promise<number> {
    return this.wordAt((await this.registers.core()).pc);
  }

  async release(halted: boolean): Promise<void> {
    if (!halted) return;
    await this.planted.sync(NO_POINTS);
    await command(this.connection, 'D').catch((error: unknown) => {
      if (error instanceof RefusedError) this.connection.send('c');
    });
  }

  kill(): void {
    this.connection.send('k');
  }

  private async move(packet: 'c' | 's', points: Points): Promise<TargetStop> {
    try {
      // Any stub may refuse a breakpoint, and then the game must not run past it.
      const [from] = await Promise.all([this.registers.core(), this.planted.sync(points)]);
      const mayStopForNothing = this.interruptLeftOver;
      const stop = await this.go(packet, points);
      const isUnasked = mayStopForNothing && stop.interrupted && !this.interruptWanted;
      const repeats = isUnasked && (packet === 'c' || stop.pc === from.pc);
      return repeats ? await this.go(packet, points) : stop;
    } finally {
      this.interruptWanted = false;
    }
  }

  private async go(packet: 'c' | 's', points: Points): Promise<TargetStop> {
    this.registers.forget();
    this.connection.discardStops();
    this.connection.send(packet);
    this.running = true;
    if (this.interruptWanted && packet === 'c') this.interrupt();
    try {
      const { signal, watched } = await this.connection.nextStop();
      this.interruptLeftOver = this.noticeTimer !== undefined && signal !== SIGINT;
      return watched === undefined
        ? this.describe(signal === SIGINT)
        : this.describeWatchHit(watched, points);
    } finally {
      this.running = false;
      clearTimeout(this.noticeTimer);
      this.noticeTimer = undefined;
    }
  }

  private async describe(interrupted: boolean): Promise<TargetStop> {
    const { pc, gpr } = await this.registers.core();
    return { interrupted, pc, sp: gpr[1] };
  }

  /** The protocol leaves open whether a stub stops before a watched access or, as QEMU does, after. */
  private async describeWatchHit(address: number, { watchpoints }: Points): Promise<TargetStop> {
    const [stop, { pc, gpr }] = await Promise.all([this.describe(false), this.registers.core()]);
    const words = await Promise.all([this.wordAt(pc - 4), this.wordAt(pc)]);
    const [last, next] = words.map((word) => accessOf(word, gpr));
    const ranges = mergeWatchpoints(watchpoints);
    const hit = ranges.filter((range) => overlap(range, { address, length: 1 }));
    if (!last || (next && isWatched(next, hit))) return stop;
    // The instruction may have changed the register that held its address.
    const access = isWatched(last, hit) ? last : { ...last, address };
    return { ...stop, access: { ...access, pc: pc - 4 } };
  }

  private async wordAt(address: number): Promise<number> {
    return (await readPiece(this.connection, address, 4))?.readUInt32BE() ?? 0;
  }
}
