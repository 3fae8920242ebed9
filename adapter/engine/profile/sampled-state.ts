import { MSR } from '../../../gdb-proxy/ppc/instruction';
import type { Abilities, CoreRegisters, Sample, SpecialRegister } from '../../../gdb-proxy/target';
import type { Build } from '../../../symbols/model';
import { homeInCpu } from '../game/cpu-state';
import { ResumedError } from '../game/errors';
import type { GameState, MachineState, Memory, RegisterHome } from '../game/game-state';
import type { GuestOs } from '../game/guest-os';
import { ImageSet } from '../game/image-set';
import { wordOf } from '../game/words';

/** The game at a sample. What the sample does not hold, such as code, is read from the running game. */
export class SampledState implements MachineState {
  readonly build: Build;
  readonly images: ImageSet;
  readonly os: GuestOs;
  readonly abilities: Abilities;
  readonly memory: Memory;
  readonly registers: CoreRegisters;
  readonly cpu = this;
  readonly inCall = false;

  constructor(
    game: GameState,
    private readonly sample: Sample,
    held: (address: number, length: number) => Uint8Array | undefined,
  ) {
    ({ build: this.build, images: this.images, os: this.os, abilities: this.abilities } = game);
    this.registers = { ...sample, msr: MSR.codeTranslation | MSR.dataTranslation, cr: 0, ctr: 0 };
    const read: Memory['read'] = async (address, length) =>
      held(address, length) ?? game.memory.read(address, length);
    this.memory = {
      read,
      readWord: (address) => read(address, 4).then((bytes) => bytes && wordOf(bytes)),
      readableLength: (address, limit) => game.memory.readableLength(address, limit),
      anticipate: () => undefined,
      write: this.writeRegister,
    };
  }

  homeOf = (register: number): Promise<RegisterHome | undefined> =>
    Promise.resolve(homeInCpu(register));
  floatRegisters = (): Promise<Uint8Array[]> => Promise.resolve([]);
  mayHaveDropped = (): Promise<boolean> => Promise.resolve(false);
  specialRegister = (name: SpecialRegister): Promise<number | undefined> =>
    Promise.resolve(name === 'sprg2' ? this.sample.sprg2 : undefined);
  writeRegister = (): Promise<never> => Promise.reject(new ResumedError());
}
