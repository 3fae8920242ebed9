import type {
  Abilities,
  CoreRegisters,
  RegisterName,
  SpecialRegister,
} from '../../../gdb-proxy/target';
import type { Build } from '../../../symbols/model';
import type { MachineState, Memory, RegisterHome } from '../game/game-state';
import type { GuestOs } from '../game/guest-os';
import type { ImageSet } from '../game/image-set';

/** The same stop, seen through other registers than the CPU's own. */
export abstract class MachineView implements MachineState {
  readonly build: Build;
  readonly images: ImageSet;
  readonly os: GuestOs;
  readonly abilities: Abilities;
  readonly memory: Memory;
  readonly cpu: MachineState;
  abstract readonly registers: CoreRegisters;
  abstract readonly inCall: boolean;

  constructor(protected readonly base: MachineState) {
    ({ build: this.build, images: this.images, os: this.os } = base);
    ({ abilities: this.abilities, memory: this.memory, cpu: this.cpu } = base);
  }

  get savedThread(): number | undefined {
    return this.base.savedThread;
  }

  homeOf(register: number, msr = this.registers.msr): Promise<RegisterHome | undefined> {
    return this.base.homeOf(register, msr);
  }

  floatRegisters(): Promise<Uint8Array[]> {
    return this.base.floatRegisters();
  }

  /** An exception or a call has ended the JIT's block, with every register put away. */
  mayHaveDropped(): Promise<boolean> {
    return Promise.resolve(false);
  }

  specialRegister(name: SpecialRegister): Promise<number | undefined> {
    return this.base.specialRegister(name);
  }

  writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    return this.base.writeRegister(name, value);
  }
}
