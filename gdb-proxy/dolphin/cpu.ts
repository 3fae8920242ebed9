import { PlantedPoints } from '../common/planted-points';
import { MEM1, within } from '../common/ranges';
import { Registers } from '../common/registers';
import type { Connection } from '../rsp/connection';
import { inBackground } from '../rsp/deferred';
import { INTERRUPT } from '../rsp/packet';
import type { MemoryRange } from '../target';
import { DolphinMemory } from './memory';

/** XER and the decrementer have numbers too, but Dolphin keeps their live values elsewhere. */
const SPECIALS = {
  fpscr: 0x46,
  pvr: 0x57,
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

export interface Place {
  readonly pc: number;
  readonly sp: number;
}

/** Dolphin's CPU as its stub shows it: start it, break in, and learn where it stopped. */
export class DolphinCpu {
  readonly registers: Registers;
  readonly memory: DolphinMemory;
  readonly planted: PlantedPoints;
  ram: readonly MemoryRange[] = [];

  private pc: number | undefined;
  private word: Promise<number> | undefined;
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
    this.planted = new PlantedPoints(connection);
  }

  /** Notes a new PC, or with none that the code there may have changed. */
  forgetInstruction(pc = this.pc): void {
    this.pc = pc;
    this.word = undefined;
  }

  instruction(): Promise<number> {
    if (this.word) return this.word;
    const word =
      this.pc === undefined
        ? this.registers.core().then(({ pc }) => this.wordAt(pc))
        : this.wordAt(this.pc);
    word.catch(() => this.forgetInstruction());
    return (this.word = word);
  }

  /** Takes physical addresses too, as PC is in an exception handler. */
  async wordAt(address: number): Promise<number> {
    const virtual = ramAddress(address);
    const bytes = within(this.ram, virtual, 4) ? await this.memory.read(virtual, 4) : undefined;
    return bytes?.readUInt32BE() ?? 0;
  }

  /** Runs until the stub has sent every stop reply it owes. Only the last has the true PC. */
  async go(packet: 'c' | 's' = 'c'): Promise<Place> {
    this.registers.forget();
    this.memory.translating = true;
    this.connection.send(packet);
    this.stopsOwed = 1;
    this.mayBreakIn = true;
    let place: Place | undefined;
    while (!place || this.stopsOwed > 0 || this.whereabouts) {
      const { signal, pc, sp } = await this.connection.nextStop();
      if (pc === undefined || sp === undefined) throw this.connection.refuse(packet, 'no PC');
      if (signal === WHEREABOUTS_SIGNAL) {
        if (this.mayBreakIn) this.whereabouts?.(pc);
        this.whereabouts = undefined;
      } else {
        place = { pc, sp };
        this.stopsOwed--;
        this.mayBreakIn = false;
      }
    }
    this.forgetInstruction(place.pc);
    this.memory.translating = place.pc >= MEM1;
    return place;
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
    if (!this.echoesBreak) return this.connection.send(INTERRUPT);
    this.stopsOwed++;
    void inBackground(this.connection.request(INTERRUPT));
  }
}

export function ramAddress(address: number): number {
  return address < 0x20000000 ? MEM1 + address : address;
}
