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
  async locate(value: Value): Promise<RegisterHome | undefined> {
    const { base, offset } = value;
    if (offset === 0 && typeof base === 'number') return this.home(base);
    const word = await this.evaluate(offset === 0 ? (base as Value) : value);
    if (word === undefined) return undefined;
    return offset === 0 ? { kind: 'memory', address: word } : { kind: 'value', value: word };
  }

  async evaluate({ base, offset }: Value): Promise<number | undefined> {
    const { memory, cpu } = this.machine;
    let word: number | undefined;
    if (typeof base !== 'number') {
      const address = await this.evaluate(base);
      word = address === undefined ? undefined : await memory.readWord(address);
    } else {
      const home = await this.home(base);
      if (home?.kind === 'value') word = home.value;
      else if (home?.kind === 'memory') word = await memory.readWord(home.address);
      else if (home)
        word = await readRegister(cpu, home.name).then((bytes) => bytes && wordOf(bytes));
    }
    return word === undefined ? undefined : (word + offset) >>> 0;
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
