import { MEM1 } from '../common/ranges';
import { TargetError } from '../errors';
import { encodeBranch, wordsToBytes } from '../ppc/instruction';
import { breakpointPacket, command, readPiece, writePacket } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import { inBackground } from '../rsp/deferred';
import { wordToHex } from '../rsp/packet';
import { MAILBOX } from './trap-hook-code';

/** A packet that changes memory, and the places it takes in the stub's queue. */
export interface Patch {
  readonly packet: string;
  readonly cost: number;
}

/** Between two exception vectors, where the CPU has none. It is borrowed, and put back each time. */
const SCRATCH = MEM1 + 0xbe0;

const QUEUE_LENGTH = MAILBOX + 0x1c0;
const CAPACITY = 8;
/** The branch and its breakpoint, to put in or to take out. */
const BOUNCE_COST = 2;
/** What must stay free while halted, so that a bounce can always be set up and taken. */
export const BOUNCE_ROOM = BOUNCE_COST + 1;
/** Of each `M`, only the first and the last cache line are invalidated. */
const TWO_LINES = 64;

export function writePatch(address: number, bytes: Uint8Array): Patch {
  return { packet: writePacket(address, bytes), cost: bytes.length > 4 ? 2 : 1 };
}

export function writePatches(address: number, bytes: Uint8Array): Patch[] {
  const patches: Patch[] = [];
  for (let offset = 0; offset < bytes.length;) {
    const at = address + offset;
    const piece = bytes.subarray(offset, offset + TWO_LINES - (at % TWO_LINES));
    patches.push(writePatch(at, piece));
    offset += piece.length;
  }
  return patches;
}

export function breakpointPatch(verb: 'Z' | 'z', address: number): Patch {
  return { packet: breakpointPacket(verb, address), cost: 1 };
}

/**
 * The stub queues eight changed addresses for the PowerPC to invalidate, drops the rest silently,
 * and empties the queue only when the game moves. So longer lists are broken up by *bounces*: a
 * single step of a branch, placed in scratch memory, that leads straight back to PC.
 *
 * A bounce changes no register and lets in no interrupt, and the game is sound if the link drops
 * at any packet. The branch carries a breakpoint because the stub then finishes the step before it
 * reads on, so any number of bounces fit in one round trip.
 */
export class PatchQueue {
  private queued = 0;
  private original: Buffer = Buffer.alloc(4);
  private outcomes: Promise<unknown>[] = [];

  constructor(private readonly connection: Connection) {}

  /** At the attach. A game that has trapped has not seen to what the last client left queued. */
  async survey(): Promise<void> {
    const [scratch, count] = await Promise.all([
      readPiece(this.connection, SCRATCH, 4),
      readPiece(this.connection, QUEUE_LENGTH, 4),
    ]);
    this.original = scratch ?? this.original;
    this.queued = Math.min(count?.readUInt32BE() ?? 0, CAPACITY);
  }

  /** The game has moved. A step off a breakpoint leaves that one address queued. */
  moved(oneIsQueued: boolean): void {
    this.queued = oneIsQueued ? 1 : 0;
  }

  /** Sends the patches so that `room` places are free afterwards. */
  apply(patches: readonly Patch[], pc: number, room: number): void {
    const cost = patches.reduce((sum, patch) => sum + patch.cost, 0);
    if (this.queued + cost + room <= CAPACITY) {
      patches.forEach((patch) => this.send(patch));
      return;
    }
    this.openBounce(pc);
    this.spread(patches);
    this.closeBounce(room);
  }

  /** The same, with a bounce after the last of them whether or not the queue is full. */
  bounceAfter(patches: readonly Patch[], pc: number): void {
    this.openBounce(pc);
    this.spread(patches);
    this.bounce();
    this.closeBounce(BOUNCE_ROOM);
  }

  private openBounce(pc: number): void {
    const branch = encodeBranch(SCRATCH, pc);
    if (branch === undefined) {
      throw new TargetError(`The game is stopped at 0x${wordToHex(pc)}, outside its own code.`);
    }
    this.send(writePatch(SCRATCH, wordsToBytes(branch)));
    this.send(breakpointPatch('Z', SCRATCH));
  }

  private spread(patches: readonly Patch[]): void {
    for (const patch of patches) {
      if (this.queued + patch.cost + 1 > CAPACITY) this.bounce();
      this.send(patch);
    }
  }

  private bounce(): void {
    this.connection.send(`s${SCRATCH.toString(16)}`);
    this.outcomes.push(this.connection.nextStop(true));
    this.moved(true);
  }

  private closeBounce(room: number): void {
    if (this.queued + BOUNCE_COST + room > CAPACITY) this.bounce();
    this.send(breakpointPatch('z', SCRATCH));
    this.send(writePatch(SCRATCH, this.original));
  }

  /** The outcome of all that was sent since the last call. It may be awaited late. */
  outcome(): Promise<unknown> {
    return inBackground(Promise.all(this.outcomes.splice(0)));
  }

  private send({ packet, cost }: Patch): void {
    this.queued += cost;
    this.outcomes.push(command(this.connection, packet));
  }
}
