import { Registers, STANDARD_SPECIALS } from '../common/registers';
import type { RegisterAccess } from '../common/stub';
import { RefusedError } from '../errors';
import type { Connection } from '../rsp/connection';
import type { CoreRegisters, RegisterName, SpecialRegister } from '../target';

/** The protocol requires only `g` and `G` of a stub, and lets it leave any register out. */
export class StandardRegisters implements RegisterAccess {
  private readonly registers: Registers;
  /** A write may take several exchanges, and what is asked for after it must come after them. */
  private written: Promise<unknown> = Promise.resolve();

  constructor(connection: Connection) {
    this.registers = new Registers(connection, { specials: STANDARD_SPECIALS });
  }

  /** The game has run. */
  forget(): void {
    this.registers.forget();
  }

  core(): Promise<CoreRegisters> {
    return this.written.then(() => this.registers.core());
  }

  floats(): Promise<Uint8Array[]> {
    return this.written.then(() => this.registers.floats());
  }

  word(name: SpecialRegister): Promise<number | undefined> {
    const reading = this.written.then(() => this.registers.word(name));
    return ifRefused(reading, () => undefined);
  }

  write(name: RegisterName, value: Uint8Array): Promise<void> {
    const alone = this.written.then(() => this.registers.write(name, value));
    const writing = ifRefused(alone, () => this.registers.writeInBlock(name, value));
    this.written = writing.catch(() => undefined);
    return writing;
  }
}

function ifRefused<T>(attempt: Promise<T>, instead: () => T | Promise<T>): Promise<T> {
  return attempt.catch((error: unknown) => {
    if (error instanceof RefusedError) return instead();
    throw error;
  });
}
