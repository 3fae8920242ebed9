import type {
  Abilities,
  CoreRegisters,
  RegisterName,
  SpecialRegister,
} from '../../gdb-proxy/target';
import type { Build } from '../../symbols/model';
import type { ImageSet } from './image-set';

/** The game's memory. Reads that are started together share a round trip, and are cached. */
export interface Memory {
  /** Undefined unless all of it is readable. A wild address never reaches the stub. */
  read(address: number, length: number): Promise<Uint8Array | undefined>;
  readWord(address: number): Promise<number | undefined>;
  write(address: number, bytes: Uint8Array): Promise<void>;
  /** Starts a read that may be wanted soon, unless its first byte is here already. */
  anticipate(address: number, length: number): void;
  /** How many bytes from `address` on are readable, up to `limit`. Costs no round trip. */
  readableLength(address: number, limit: number): number;
}

/** What can be seen of a game whether or not it is halted. */
export interface Game {
  readonly build: Build;
  readonly images: ImageSet;
  readonly abilities: Abilities;
  readonly memory: Memory;
}

/** The game at one stop. Once it runs again, every call rejects with `ResumedError`. */
export interface Halt extends Game {
  /** Up to date after `writeRegister`. */
  readonly registers: CoreRegisters;
  floatRegisters(): Promise<Uint8Array[]>;
  /** Whether the CPU's copy of a register, by the symbol model's number, may be out of date. */
  mayHaveDropped(register: number): Promise<boolean>;
  specialRegister(name: SpecialRegister): Promise<number | undefined>;
  writeRegister(name: RegisterName, value: Uint8Array): Promise<void>;
}
