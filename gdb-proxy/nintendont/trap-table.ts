import { overlap, physical, type Span } from '../common/ranges';
import { TRAP_WORD, wordsToBytes } from '../ppc/instruction';
import { readPiece } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import { inBackground } from '../rsp/deferred';
import { breakpointPatch, type Patch, writePatches } from './patch-queue';
import { isSameCode, NEWEST_MODULE, relocatedInstruction } from './relocated-trap';

interface Trap {
  /** The instruction under it. */
  saved: Promise<Buffer | undefined>;
  /** The cache line that it went into. */
  line: Promise<Buffer | undefined>;
  /** What the game has since made of that instruction, which the stub would not notice. */
  replacement?: Buffer;
}

const TRAP = wordsToBytes(TRAP_WORD);
/** Traps this close are checked with one read. */
const CHECK_SPAN = 256;
const LINE = 32;

/** Our copy of the stub's breakpoints, each of which is a trap word in the game's memory. */
export class TrapTable {
  private readonly traps = new Map<number, Trap>();
  private checked: Promise<unknown> = Promise.resolve();

  constructor(private readonly connection: Connection) {}

  has(address: number): boolean {
    return this.traps.has(address);
  }

  /** At each stop: finds traps that the game has overwritten, as when it reuses a module's memory. */
  check(): void {
    const groups: number[][] = [];
    for (const address of this.addresses().sort((a, b) => a - b)) {
      const group = groups.at(-1);
      if (group && address - (group[0] ?? 0) < CHECK_SPAN) group.push(address);
      else groups.push([address]);
    }
    this.checked = inBackground(Promise.all(groups.map((group) => this.checkGroup(group))));
  }

  /** Wait for this before asking for patches. */
  settled(): Promise<unknown> {
    return this.checked;
  }

  /** The patches that leave exactly these breakpoints. They must be sent at once. */
  changeTo(wanted: ReadonlySet<number>): Patch[] {
    const unwanted = this.addresses().filter((at) => !wanted.has(at));
    return [
      ...unwanted.flatMap((at) => this.remove(at)),
      ...[...wanted].flatMap((at) => this.add(at)),
    ];
  }

  /** The patches that make sure of one breakpoint. `known` is the word that will be there. */
  add(address: number, known?: Buffer): Patch[] {
    const replacement = this.traps.get(address)?.replacement;
    if (replacement) return [...this.remove(address), ...this.add(address, replacement)];
    if (this.traps.has(address)) return [];
    const line = this.readLine(address);
    const offset = address % LINE;
    const saved = line.then((bytes) => known ?? bytes?.subarray(offset, offset + 4));
    this.traps.set(address, { saved: inBackground(saved), line });
    return [breakpointPatch('Z', address)];
  }

  /** The patches that clear a span for writing. The next resume plants what is still wanted. */
  lift(span: Span): Patch[] {
    const inside = this.addresses().filter((address) => overlap({ address, length: 4 }, span));
    return inside.flatMap((address) => this.remove(address));
  }

  /** The game's own instruction at a breakpoint, without asking. */
  async original(address: number): Promise<Buffer | undefined> {
    const trap = this.traps.get(address);
    await this.checked;
    return trap?.replacement ?? trap?.saved;
  }

  /** Call it as the read is sent: it hides the traps that are there at that moment. */
  async hideIn(address: number, reading: Promise<Buffer | undefined>): Promise<Buffer | undefined> {
    const traps = [...this.traps];
    const [bytes] = await Promise.all([reading, this.checked]);
    if (!bytes) return undefined;
    for (const [at, trap] of traps) {
      const offset = physical(at) - physical(address);
      if (offset <= -4 || offset >= bytes.length) continue;
      (trap.replacement ?? (await trap.saved))?.copy(
        bytes,
        Math.max(offset, 0),
        Math.max(-offset, 0),
      );
    }
    return bytes;
  }

  private addresses(): number[] {
    return [...this.traps.keys()];
  }

  /** `z0` puts the saved word back blindly, so what replaced the trap is written again. */
  private remove(address: number): Patch[] {
    const replacement = this.traps.get(address)?.replacement;
    this.traps.delete(address);
    const repair = replacement ? writePatches(address, replacement) : [];
    return [breakpointPatch('z', address), ...repair];
  }

  private async checkGroup(group: number[]): Promise<void> {
    const start = Math.min(...group);
    const traps = group.map((address) => this.traps.get(address));
    const bytes = await readPiece(this.connection, start, Math.max(...group) + 4 - start);
    const changes = group.map(async (address, i) => {
      const word = bytes?.subarray(address - start, address - start + 4);
      const trap = traps[i];
      if (!trap || !word || word.equals(TRAP)) return;
      trap.replacement = (await this.relocated(address, trap, word)) ?? word;
    });
    await Promise.all(changes);
  }

  private async relocated(address: number, trap: Trap, found: Buffer): Promise<Buffer | undefined> {
    const saved = await trap.saved;
    const word = saved && relocatedInstruction(saved.readUInt32BE(), found.readUInt32BE());
    if (word === undefined) return undefined;
    const [before, now, newest] = await Promise.all([
      trap.line,
      this.readLine(address),
      readPiece(this.connection, NEWEST_MODULE, 4),
    ]);
    // The main program lies below every module, and what a mod patches there may look the same.
    const module = newest?.readUInt32BE() ?? 0;
    if (module === 0 || address < module) return undefined;
    const isTrap = (offset: number): boolean => this.has(address - (address % LINE) + offset);
    return before && now && isSameCode(before, now, isTrap) ? wordsToBytes(word) : undefined;
  }

  private readLine(address: number): Promise<Buffer | undefined> {
    return readPiece(this.connection, address - (address % LINE), LINE);
  }
}
