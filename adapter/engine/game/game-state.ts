import type {
  Abilities,
  CoreRegisters,
  RegisterName,
  SpecialRegister,
} from '../../../gdb-proxy/target';
import type { Build } from '../../../symbols/model';
import type { GuestOs } from './guest-os';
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
export interface GameState {
  readonly build: Build;
  readonly images: ImageSet;
  readonly os: GuestOs;
  readonly abilities: Abilities;
  readonly memory: Memory;
}

/** Where a frame's copy of a register is kept now. */
export type RegisterHome =
  | { readonly kind: 'cpu'; readonly name: RegisterName }
  | { readonly kind: 'memory'; readonly address: number }
  /** Worked out rather than stored, such as a caller's r1. */
  | { readonly kind: 'value'; readonly value: number };

/**
 * The stopped game with one set of registers: the CPU's, or those that a thread has saved. Once the
 * game runs again, every call rejects with `ResumedError`.
 */
export interface MachineState extends GameState {
  /** The same stop with the CPU's own registers. */
  readonly cpu: MachineState;
  /** Up to date after `writeRegister`. Those that were never saved hold old values: ask `homeOf`. */
  readonly registers: CoreRegisters;
  /** PC is a return address: the line to show is that of the call before it. */
  readonly inCall: boolean;
  /** Where there is no stack to follow: the return addresses that a log lists, with null for a gap. */
  readonly callers?: readonly (number | null)[];
  /** The thread whose saved registers these are. */
  readonly savedThread?: number;
  /** Undefined for a register whose value is lost. `msr` stands in for the state's own. */
  homeOf(register: number, msr?: number): Promise<RegisterHome | undefined>;
  floatRegisters(): Promise<Uint8Array[]>;
  /** Whether the CPU's copy of a register, by the symbol model's number, may be out of date. */
  mayHaveDropped(register: number): Promise<boolean>;
  specialRegister(name: SpecialRegister): Promise<number | undefined>;
  writeRegister(name: RegisterName, value: Uint8Array): Promise<void>;
}

export function isPointer(memory: Memory, address: number | undefined): address is number {
  return address !== undefined && address % 4 === 0 && memory.readableLength(address, 4) === 4;
}

/** The registers as one frame sees them, by the symbol model's numbers. */
export interface FrameRegisters {
  /** Undefined where the value is lost, as a volatile register's is in an outer frame. */
  home(register: number): Promise<RegisterHome | undefined>;
  /** Whether its home is in a CPU whose JIT may have dropped the value. It then cannot be read. */
  isDropped(register: number): Promise<boolean>;
  /** Big-endian: 4 bytes, or the 8 of a double for a float register. */
  read(register: number): Promise<Uint8Array | undefined>;
}
