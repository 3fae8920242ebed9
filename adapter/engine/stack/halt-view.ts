import type {
  Abilities,
  CoreRegisters,
  RegisterName,
  SpecialRegister,
} from '../../../gdb-proxy/target';
import type { Build } from '../../../symbols/model';
import type { ImageSet } from '../image-set';
import type { Halt, Memory } from '../machine';
import type { RegisterHome } from './frame';
import { homeInCpu } from './registers';

/** The same stop, seen through other registers than the CPU's own. */
export abstract class HaltView implements Halt {
  readonly build: Build;
  readonly images: ImageSet;
  readonly abilities: Abilities;
  readonly memory: Memory;
  abstract readonly registers: CoreRegisters;
  /** PC is a return address: the line to show is that of the call before it. */
  abstract readonly inCall: boolean;

  constructor(protected readonly cpu: Halt) {
    this.build = cpu.build;
    this.images = cpu.images;
    this.abilities = cpu.abilities;
    this.memory = cpu.memory;
  }

  protected static cpuOf(halt: Halt): Halt {
    return halt instanceof HaltView ? HaltView.cpuOf(halt.cpu) : halt;
  }

  /** The `OSContext` that the registers come from, if they do. */
  get contextAddress(): number | undefined {
    return this.cpu instanceof HaltView ? this.cpu.contextAddress : undefined;
  }

  /** Undefined for a register whose value is lost. */
  homeOf(register: number): RegisterHome | undefined {
    return this.cpu instanceof HaltView ? this.cpu.homeOf(register) : homeInCpu(register);
  }

  floatRegisters(): Promise<Uint8Array[]> {
    return this.cpu.floatRegisters();
  }

  /** An exception or a call has ended the JIT's block, with every register put away. */
  mayHaveDropped(): Promise<boolean> {
    return Promise.resolve(false);
  }

  specialRegister(name: SpecialRegister): Promise<number | undefined> {
    return this.cpu.specialRegister(name);
  }

  writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    return this.cpu.writeRegister(name, value);
  }
}
