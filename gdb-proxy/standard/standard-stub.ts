import { PlantedPoints } from '../common/planted-points';
import { bank, MEM1, MEM1_SIZE, MEM2, MEM2_SIZE, split } from '../common/ranges';
import { Registers, STANDARD_SPECIALS } from '../common/registers';
import { NO_POINTS, type Points, type Stub } from '../common/stub';
import { RefusedError } from '../errors';
import { command, joinPieces, readPiece, writePacket } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import { INTERRUPT } from '../rsp/packet';
import { SIGINT } from '../rsp/stop-reply';
import type { Abilities, Stop } from '../target';

/** gdb's own assumption about a stub that states no packet size. */
const DEFAULT_PACKET_SIZE = 400;
const LARGEST_PIECE = 0x2000;
/** Room for `M`, the address, the length and the framing. */
const PACKET_OVERHEAD = 32;

/** Any stub that keeps to the protocol as gdb's manual gives it. */
export class StandardStub implements Stub {
  readonly description = 'GDB stub';
  readonly registers: Registers;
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

  constructor(
    private readonly connection: Connection,
    features: ReadonlyMap<string, string>,
  ) {
    this.registers = new Registers(connection, { specials: STANDARD_SPECIALS });
    this.planted = new PlantedPoints(connection);
    const packetSize = parseInt(features.get('PacketSize') ?? '', 16) || DEFAULT_PACKET_SIZE;
    this.piece = Math.min(
      Math.max(Math.floor((packetSize - PACKET_OVERHEAD) / 2), 4),
      LARGEST_PIECE,
    );
  }

  async attach(): Promise<Stop> {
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
  async step(points: Points): Promise<Stop> {
    const breakpoints = new Set(points.breakpoints);
    breakpoints.delete((await this.registers.core()).pc);
    return this.move('s', { breakpoints, watchpoints: [] });
  }

  run(points: Points): Promise<Stop> {
    return this.move('c', points);
  }

  interrupt(): void {
    if (this.running) this.connection.send(INTERRUPT);
    else this.interruptWanted = true;
  }

  read(address: number, length: number): Promise<Uint8Array | undefined> {
    const pieces = split(address, length, this.piece);
    return joinPieces(pieces.map((at) => readPiece(this.connection, at.address, at.length)));
  }

  async write(address: number, bytes: Uint8Array): Promise<void> {
    const writes = split(0, bytes.length, this.piece).map(({ address: offset, length }) => {
      const piece = bytes.subarray(offset, offset + length);
      return command(this.connection, writePacket(address + offset, piece));
    });
    await Promise.all(writes);
  }

  async instruction(): Promise<number> {
    const { pc } = await this.registers.core();
    return (await readPiece(this.connection, pc, 4))?.readUInt32BE() ?? 0;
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

  private async move(packet: 'c' | 's', points: Points): Promise<Stop> {
    try {
      // Any stub may refuse a breakpoint, and then the game must not run past it.
      await this.planted.sync(points);
      this.registers.forget();
      this.connection.discardStops();
      this.connection.send(packet);
      this.running = true;
      if (this.interruptWanted && packet === 'c') this.interrupt();
      const { signal } = await this.connection.nextStop();
      this.running = false;
      return await this.describe(signal === SIGINT);
    } finally {
      this.interruptWanted = false;
    }
  }

  private async describe(interrupted: boolean): Promise<Stop> {
    const { pc, gpr } = await this.registers.core();
    return { interrupted, pc, sp: gpr[1] };
  }
}
