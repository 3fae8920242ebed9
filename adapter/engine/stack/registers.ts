import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import { isFloatRegister, registerNumber } from '../../flow/abi';
import type { Value } from '../../flow/unwind/plan';
import { readRegister } from '../game/cpu-state';
import type { FrameRegisters, MachineState, RegisterHome } from '../game/game-state';
import { wordOf } from '../game/words';

/** One frame's registers, each looked for once and only when asked for. */
export class Registers implements FrameRegisters {
  private readonly homes = new Map<number, Promise<RegisterHome | undefined>>();

  constructor(
    private readonly machine: MachineState,
    private readonly findHome: (register: number) => Promise<RegisterHome | undefined>,
  ) {}

  home(register: number): Promise<RegisterHome | undefined> {
    // Deferred, so that a register which no frame of a deep recursion saves cannot overflow ours.
    const home = this.homes.get(register) ?? Promise.resolve(register).then(this.findHome);
    this.homes.set(register, home);
    return home;
  }

  async isDropped(register: number): Promise<boolean> {
    const home = await this.home(register);
    const inCpu = home?.kind === 'cpu' ? registerNumber(home.name) : undefined;
    return inCpu !== undefined && this.machine.mayHaveDropped(inCpu);
  }

  async read(register: number): Promise<Uint8Array | undefined> {
    if (await this.isDropped(register)) return undefined;
    return this.readHome(await this.home(register), isFloatRegister(register) ? 8 : 4);
  }

  /** Where a value that a plan describes is kept. */
  async locate({ base, offset }: Value): Promise<RegisterHome | undefined> {
    let home: RegisterHome | undefined;
    if (typeof base === 'number') {
      home = await this.home(base);
    } else {
      const address = await this.evaluate(base);
      home = address === undefined ? undefined : { kind: 'memory', address };
    }
    if (offset === 0) return home;
    const word = await this.wordIn(home);
    return word === undefined ? undefined : { kind: 'value', value: (word + offset) >>> 0 };
  }

  async evaluate(value: Value): Promise<number | undefined> {
    return this.wordIn(await this.locate(value));
  }

  private async wordIn(home: RegisterHome | undefined): Promise<number | undefined> {
    if (home?.kind === 'value') return home.value;
    const bytes = await this.readHome(home, 4);
    return bytes && wordOf(bytes);
  }

  private async readHome(
    home: RegisterHome | undefined,
    size: number,
  ): Promise<Uint8Array | undefined> {
    if (home?.kind === 'memory') return this.machine.memory.read(home.address, size);
    if (home?.kind !== 'cpu') return home && wordsToBytes(home.value);
    return readRegister(this.machine.cpu, home.name);
  }
}
