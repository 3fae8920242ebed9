import { Registers, STANDARD_SPECIALS } from '../common/registers';
import { TargetError } from '../errors';
import { MSR } from '../ppc/instruction';
import type { Connection } from '../rsp/connection';
import { inBackground } from '../rsp/deferred';
import type { CoreRegisters, RegisterName, SpecialRegister } from '../target';

/** MSR is given as SRR1 has it, with the cause of the exception in its upper half. */
const MSR_BITS = 0xffff;
/** Of those causes: a floating-point exception, an illegal instruction, a privileged one. */
const FAULTS = 0x1c0000;

/** The registers of a trap stop, without the marks that the trap or a single step leaves on them. */
export class ConsoleRegisters {
  /** Some have been written since the game last moved. `D` would drop those writes. */
  dirty = false;
  private readonly registers: Registers;
  /** After a step: MSR's interrupt bit, which the stub keeps aside until the game runs freely. */
  private heldInterrupts: number | undefined;

  constructor(connection: Connection) {
    this.registers = new Registers(connection, { specials: STANDARD_SPECIALS });
  }

  /** At each stop. They are asked for at once, as every move needs PC. */
  refresh(beforeStep?: CoreRegisters): void {
    this.heldInterrupts = beforeStep && beforeStep.msr & MSR.interrupts;
    this.dirty = false;
    this.registers.forget();
    void inBackground(this.registers.core());
  }

  async core(): Promise<CoreRegisters> {
    const held = this.heldInterrupts;
    const core = await this.registers.core();
    return { ...core, msr: (core.msr & MSR_BITS & ~MSR.trace) | (held ?? 0) };
  }

  /** The instruction at PC has raised a program exception, and is no trap. */
  async hasFaulted(): Promise<boolean> {
    return ((await this.registers.msr()) & FAULTS) !== 0;
  }

  floats(): Promise<Uint8Array[]> {
    return this.registers.floats();
  }

  word(name: SpecialRegister): Promise<number | undefined> {
    return this.registers.word(name);
  }

  /** Resolves once the write is sent, with its outcome. */
  async write(name: RegisterName, value: Uint8Array | number): Promise<{ done: Promise<void> }> {
    if (/^f(\d|pscr)/.test(name)) {
      throw new TargetError(`The Wii's stub cannot change ${name}: it holds only a saved copy.`);
    }
    if (name === 'msr' && typeof value !== 'number' && value.length === 4) {
      const changed = Buffer.from(value).readUInt32BE() ^ (await this.core()).msr;
      if (changed & MSR.interrupts) {
        throw new TargetError("The Wii's stub cannot turn interrupts on or off.");
      }
    }
    this.dirty = true;
    return { done: this.registers.write(name, value) };
  }
}
