import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { RegisterName } from '../../../gdb-proxy/target';
import {
  CONDITION_REGISTER,
  COUNT_REGISTER,
  FIRST_FLOAT_REGISTER,
  LINK_REGISTER,
} from '../../../symbols/model';
import { isFloatRegister, registerNumber } from '../../ppc/abi';
import type { Value } from '../../ppc/unwind/plan';
import type { Halt } from '../machine';
import { wordOf } from '../words';
import type { FrameRegisters, RegisterHome } from './frame';

type FindHome = (register: number) => Promise<RegisterHome | undefined> | RegisterHome | undefined;

const SPECIAL_NAMES = new Map<number, RegisterName>([
  [CONDITION_REGISTER, 'cr'],
  [LINK_REGISTER, 'lr'],
  [COUNT_REGISTER, 'ctr'],
]);

export function homeInCpu(register: number): RegisterHome | undefined {
  const name = isFloatRegister(register)
    ? (`f${register - FIRST_FLOAT_REGISTER}` as const)
    : register < FIRST_FLOAT_REGISTER
      ? (`r${register}` as const)
      : SPECIAL_NAMES.get(register);
  return name && { kind: 'cpu', name };
}

/** One frame's registers, each looked for once and only when asked for. */
export class Registers implements FrameRegisters {
  private readonly homes = new Map<number, Promise<RegisterHome | undefined>>();

  constructor(
    private readonly halt: Halt,
    private readonly findHome: FindHome,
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
    return inCpu !== undefined && this.halt.mayHaveDropped(inCpu);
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
    if (home?.kind === 'memory') return this.halt.memory.read(home.address, size);
    if (home?.kind !== 'cpu') return home && wordsToBytes(home.value);
    const { name } = home;
    const { registers } = this.halt;
    if (name === 'cr' || name === 'lr' || name === 'ctr') return wordsToBytes(registers[name]);
    const index = Number(name.slice(1));
    if (name.startsWith('f')) return (await this.halt.floatRegisters())[index];
    return wordsToBytes(registers.gpr[index] ?? 0);
  }
}
