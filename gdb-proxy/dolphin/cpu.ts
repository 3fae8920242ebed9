import type { StoppedCpu } from '../common/borrowed-cpu';
import { PlantedPoints } from '../common/planted-points';
import { MEM1, physical, within } from '../common/ranges';
import { Registers } from '../common/registers';
import { breakpointPacket, command } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import { inBackground } from '../rsp/deferred';
import { INTERRUPT } from '../rsp/packet';
import type { MemoryRange, RegisterName } from '../target';
import { DolphinMemory } from './memory';

/** XER and the decrementer have numbers too, but Dolphin keeps their live values elsewhere. */
const SPECIALS = {
  fpscr: 0x46,
  pvr: 0x57,
  ...Object.fromEntries(Array.from({ length: 16 }, (_, n) => [`sr${n}`, 0x47 + n])),
  sdr1: 0x68,
  dar: 0x6a,
  dsisr: 0x6b,
  sprg0: 0x6c,
  sprg1: 0x6d,
  sprg2: 0x6e,
  sprg3: 0x6f,
  srr0: 0x70,
  srr1: 0x71,
  hid0: 0x77,
};

/** The signal in the answer to `?`, which Dolphin gives even while the game runs. */
const WHEREABOUTS_SIGNAL = 0x0f;

const REPEAT_BREAK_MS = 1000;

export interface StopPoint {
  readonly pc: number;
  readonly sp: number;
}

/** Dolphin's CPU as its stub shows it: start it, break in, and learn where it stopped. */
export class DolphinCpu implements StoppedCpu {
  readonly registers: Registers;
  readonly memory: DolphinMemory;
  readonly planted: PlantedPoints;
  ram: readonly MemoryRange[] = [];

  /** Unknown while the game runs, and before its first stop. */
  private pc: number | undefined;
  private word: Promise<number> | undefined;
  private runs = 0;
  private stopsOwed = 0;
  private whereabouts: ((pc: number) => void) | undefined;
  private mayBreakIn = false;

  constructor(
    readonly connection: Connection,
    /** Stock Dolphin answers 0x03 with a stop reply and an empty packet; umbra's fork does not. */
    private readonly echoesBreak: boolean,
  ) {
    this.registers = new Registers(connection, { shortBlock: true, specials: SPECIALS });
    this.memory = new DolphinMemory(connection);
    this.planted = new PlantedPoints(connection, (address, all) => this.recompile(address, all));
  }

  /** Known without asking after any stop. */
  async currentPc(): Promise<number> {
    return this.pc ?? (await this.registers.core()).pc;
  }

  /** Notes a new PC, or with none that the code there may have changed. */
  forgetInstruction(pc = this.pc): void {
    this.pc = pc;
    if (pc !== undefined) this.memory.translating = pc >= MEM1;
    this.word = undefined;
  }

  instruction(): Promise<number> {
    if (this.word) return this.word;
    const reading =
      this.pc === undefined
        ? this.currentPc().then((pc) => this.readRam(pc, 4))
        : this.readRam(this.pc, 4);
    this.word = reading.then((bytes) => bytes?.readUInt32BE() ?? 0);
    this.word.catch(() => this.forgetInstruction());
    return this.word;
  }

  readRegister(name: RegisterName): Promise<number | undefined> {
    return this.registers.word(name);
  }

  writeRegister(name: RegisterName, value: number): void {
    void this.registers.write(name, value);
    if (name === 'pc') this.forgetInstruction(value);
  }

  async readCode(address: number, length: number): Promise<Uint8Array> {
    const code = await this.readRam(address, length);
    if (!code) throw this.connection.refuse('m', 'no code at PC');
    return code;
  }

  writeCode(address: number, bytes: Uint8Array): void {
    this.forgetInstruction(address);
    void inBackground(this.memory.write(ramAddress(address), bytes));
  }

  /** Takes physical addresses too, as PC is in an exception handler. */
  private async readRam(address: number, length: number): Promise<Buffer | undefined> {
    const virtual = ramAddress(address);
    return within(this.ram, virtual, length) ? this.memory.read(virtual, length) : undefined;
  }

  /** Runs until the stub has sent every stop reply it owes. Only the last has the true PC. */
  async go(packet: 'c' | 's' = 'c'): Promise<StopPoint> {
    this.registers.forget();
    this.pc = undefined;
    this.memory.translating = true;
    this.connection.send(packet);
    this.runs++;
    this.stopsOwed = 1;
    this.mayBreakIn = true;
    let point: StopPoint | undefined;
    while (!point || this.stopsOwed > 0 || this.whereabouts) {
      const { signal, pc, sp } = await this.connection.nextStop();
      if (pc === undefined || sp === undefined) throw this.connection.refuse(packet, 'no PC');
      if (signal === WHEREABOUTS_SIGNAL) {
        if (this.mayBreakIn) this.whereabouts?.(pc);
        this.whereabouts = undefined;
      } else {
        point = { pc, sp };
        this.stopsOwed--;
        this.mayBreakIn = false;
      }
    }
    this.forgetInstruction(point.pc);
    this.registers.notePc(point.pc);
    return point;
  }

  /** During `go`: calls back with the running game's PC, unless it stops first. */
  locate(onPc: (pc: number) => void): void {
    if (!this.mayBreakIn || this.whereabouts) return;
    this.whereabouts = onPc;
    this.connection.send('?');
  }

  /** During `go`: stops the game wherever it is. */
  breakIn(): void {
    if (!this.mayBreakIn) return;
    this.mayBreakIn = false;
    const run = this.runs;
    // A break that arrives while Dolphin steps off a breakpoint is forgotten, so it is repeated.
    const repeat = (): void => {
      if (run !== this.runs || this.stopsOwed === 0 || !this.connection.isOpen) return;
      this.mayBreakIn = true;
      this.breakIn();
    };
    const later = (): void => void setTimeout(repeat, REPEAT_BREAK_MS).unref();
    if (this.echoesBreak) {
      this.stopsOwed++;
      this.connection.request(INTERRUPT).then(later, () => undefined);
    } else {
      this.connection.send(INTERRUPT);
      later();
    }
  }

  /**
   * A breakpoint fires only if its code is compiled again, and Dolphin finds that code by
   * translating the address as the CPU would at that moment. So it misses a vector from ordinary
   * code, and ordinary code from a vector. Toggling one at the other form of the address finds it.
   */
  private recompile(address: number, all: ReadonlySet<number>): void {
    const alias = address < MEM1 ? ramAddress(address) : physical(address);
    const isFound = this.pc !== undefined && this.memory.translating === address >= MEM1;
    if (isFound || alias === address) return;
    for (const verb of all.has(alias) ? (['z', 'Z'] as const) : (['Z', 'z'] as const)) {
      void command(this.connection, breakpointPacket(verb, alias));
    }
  }
}

function ramAddress(address: number): number {
  return address < 0x20000000 ? MEM1 + address : address;
}
