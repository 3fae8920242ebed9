import { MEM1 } from '../common/ranges';
import { wordsToBytes } from '../ppc/instruction';
import { readPiece } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import { inBackground } from '../rsp/deferred';
import { type Patch, writePatch } from './patch-queue';
import { ARMED, HOOK_CODE, HOOKED_VECTORS, MAILBOX, SAVED_PC, TRAP_COUNT } from './trap-hook-code';

/** `mtsprg 0, r4`, with which the SDK starts every vector. */
const VECTOR_START = 0x7c9043a6;

/** Our code in front of the stub's trap handler, which makes up for what that leaves undone. */
export class TrapHook {
  /** It has been seen to run. */
  runs = false;
  private fits = false;
  private isInPlace = false;
  private count: Promise<number | undefined> = Promise.resolve(undefined);

  constructor(private readonly connection: Connection) {}

  /** Once the stub is armed. It fits only the vectors and the stub that it was written for. */
  async survey(): Promise<void> {
    const [armed, ...starts] = await Promise.all([
      this.readWord(MAILBOX),
      ...HOOKED_VECTORS.map(({ address }) => this.readWord(MEM1 + address)),
    ]);
    const hooked = HOOKED_VECTORS.map(({ word }, i) => starts[i] === word);
    this.isInPlace = hooked.includes(true);
    this.fits = armed === ARMED && starts.every((word, i) => hooked[i] || word === VECTOR_START);
  }

  /** The game never touches this memory, so no cache has it and each block can be one write. */
  install(): Patch[] {
    if (!this.fits) return [];
    this.isInPlace = true;
    return [
      ...HOOK_CODE.map(({ address, words }) => writePatch(MEM1 + address, wordsToBytes(...words))),
      ...HOOKED_VECTORS.map(({ address, word }) => writePatch(MEM1 + address, wordsToBytes(word))),
    ];
  }

  remove(): Patch[] {
    const vectors = this.isInPlace ? HOOKED_VECTORS : [];
    this.isInPlace = this.runs = false;
    return vectors.map(({ address }) => writePatch(MEM1 + address, wordsToBytes(VECTOR_START)));
  }

  /** At the first trap stop: finds out whether the game came through it. */
  async probe(pc: Promise<number>): Promise<void> {
    const [saved, expected] = await Promise.all([this.readWord(MEM1 + SAVED_PC), pc]);
    this.runs = this.isInPlace && saved === expected;
  }

  /** At each stop: whether a program exception has reached the stub since the last. */
  hasTrapped(): Promise<boolean> {
    if (!this.isInPlace) return Promise.resolve(true);
    const before = this.count;
    this.count = inBackground(this.readWord(MEM1 + TRAP_COUNT));
    return inBackground(Promise.all([before, this.count]).then(([old, now]) => old !== now));
  }

  private async readWord(address: number): Promise<number | undefined> {
    return (await readPiece(this.connection, address, 4))?.readUInt32BE();
  }
}
