import {
  bank,
  MEM1,
  MEM1_SIZE,
  MEM2,
  MEM2_SIZE,
  physical,
  split,
  splitBytes,
} from '../common/ranges';
import { TargetError } from '../errors';
import { joinPieces, readPiece, writePacket } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import { wordToHex } from '../rsp/packet';
import type { MemoryRange } from '../target';

/** A longer `m` gets two replies, or aborts Dolphin; a longer `M` loses its end. */
export const PIECE = 0x1000;

/** Dolphin can be set to emulate more RAM than the console has. */
const MEM1_SIZES = [MEM1_SIZE, 0x2000000, 0x3000000, 0x4000000];
const MEM2_SIZES = [MEM2_SIZE, 0x6000000, 0x8000000];

/** A running game may enter or leave a handler between attempts: in a storm, each is a coin toss. */
const ATTEMPTS = 32;

/**
 * Dolphin's stub translates addresses as the CPU does at that moment, so inside an exception
 * vector only physical ones work. A refusal is tried again in the other form.
 */
export class DolphinMemory {
  /** Which form to try first. */
  translating = true;

  constructor(private readonly connection: Connection) {}

  /** Everything else is kept from the stub: some addresses crash it. */
  async findRam(): Promise<MemoryRange[]> {
    const measure = async (start: number, sizes: number[]): Promise<MemoryRange[]> => {
      // The CPU stands still, so one form of each address is refused whatever lies there.
      const ends = sizes.map((size) => start + size - 4);
      const reads = [...ends, ...ends.map(physical)].map((end) =>
        readPiece(this.connection, end, 4),
      );
      const found = await Promise.all(reads);
      const size = sizes.findLast((_, i) => found[i] ?? found[i + sizes.length]);
      return size === undefined ? [] : bank(start, size);
    };
    return (await Promise.all([measure(MEM1, MEM1_SIZES), measure(MEM2, MEM2_SIZES)])).flat();
  }

  read(address: number, length: number): Promise<Buffer | undefined> {
    const reads = split(address, length, PIECE).map((piece) =>
      this.inEitherForm(piece.address, (at) => readPiece(this.connection, at, piece.length)),
    );
    return joinPieces(reads);
  }

  async write(address: number, bytes: Uint8Array): Promise<void> {
    const writes = splitBytes(address, bytes, PIECE).map((piece) =>
      this.inEitherForm(piece.address, async (at) => {
        const answer = await this.connection.request(writePacket(at, piece.bytes));
        return answer === 'OK' || undefined;
      }),
    );
    if (!(await Promise.all(writes)).every(Boolean)) {
      throw new TargetError(`Dolphin refused to write at 0x${wordToHex(address)}.`);
    }
  }

  private async inEitherForm<T>(
    address: number,
    attempt: (at: number) => Promise<T | undefined>,
  ): Promise<T | undefined> {
    let translating = this.translating;
    for (let i = 0; i < ATTEMPTS; i++, translating = !translating) {
      const outcome = await attempt(translating ? address : physical(address));
      if (outcome !== undefined) return outcome;
    }
    return undefined;
  }
}
