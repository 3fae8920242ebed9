import type {
  Abilities,
  CoreRegisters,
  RegisterName,
  SpecialRegister,
} from '../../../gdb-proxy/target';
import type { Build } from '../../../symbols/model';
import type { ImageSet } from '../image-set';
import type { Halt, Memory } from '../machine';

/** The same stop, seen through other registers than the CPU's own. */
export abstract class HaltView implements Halt {
  readonly build: Build;
  readonly images: ImageSet;
  readonly abilities: Abilities;
  readonly memory: Memory;
  abstract readonly registers: CoreRegisters;

  constructor(protected readonly cpu: Halt) {
    this.build = cpu.build;
    this.images = cpu.images;
    this.abilities = cpu.abilities;
    this.memory = cpu.memory;
  }

  floatRegisters(): Promise<Uint8Array[]> {
    return this.cpu.floatRegisters();
  }

  specialRegister(name: SpecialRegister): Promise<number | undefined> {
    return this.cpu.specialRegister(name);
  }

  writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    return this.cpu.writeRegister(name, value);
  }
}
