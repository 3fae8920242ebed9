import { MSR, wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type {
  Abilities,
  CoreRegisters,
  RegisterName,
  SpecialRegister,
  Target,
} from '../../../gdb-proxy/target';
import type { Build } from '../../../symbols/model';
import { isFloatRegister, registerName } from '../../flow/abi';
import { ResumedError } from './errors';
import type { GameState, MachineState, RegisterHome } from './game-state';
import type { GuestOs } from './guest-os';
import type { ImageSet } from './image-set';
import type { MemoryCache } from './memory-cache';

export function homeInCpu(register: number): RegisterHome | undefined {
  const name = registerName(register);
  return name && { kind: 'cpu', name };
}

/** Whether a dump does not have a register. A thread's saved context has all of its own. */
export function isLacking(machine: MachineState, name: RegisterName): boolean {
  const { dump } = machine.abilities;
  return !!dump?.lacks.includes(name) && (machine === machine.cpu || (!!dump.log && name !== 'pc'));
}

/** Big-endian. Undefined for a register whose true value is not known. */
export async function readRegister(
  machine: MachineState,
  name: RegisterName,
): Promise<Uint8Array | undefined> {
  if (isLacking(machine, name)) return undefined;
  if (/^f\d/.test(name)) return (await machine.floatRegisters())[Number(name.slice(1))];
  const { gpr, ...others } = machine.registers;
  const core = /^r\d/.test(name) ? gpr[Number(name.slice(1))] : others[name as keyof typeof others];
  const word = core ?? (await machine.specialRegister(name as SpecialRegister));
  return word === undefined ? undefined : wordsToBytes(word);
}

/** Knows which registers a JIT may have dropped at one stop. */
export interface DropCheck {
  mayHaveDropped(register: number, game: GameState): Promise<boolean>;
  /** The user has given the register a value. */
  onAssigned(name: RegisterName): void;
}

/** The stopped game as the CPU itself has it. */
export class CpuState implements MachineState {
  readonly build: Build;
  readonly images: ImageSet;
  readonly os: GuestOs;
  readonly cpu = this;
  readonly inCall = false;
  /** Those that were asked for: the best guess at what the next stop needs. */
  readonly usedSpecials = new Set<SpecialRegister>();
  private floats?: Promise<Uint8Array[]>;
  private registerWrites = 0;
  private expired = false;

  constructor(
    private readonly target: Target,
    game: Pick<GameState, 'build' | 'images' | 'os'>,
    readonly memory: MemoryCache,
    public registers: CoreRegisters,
    private readonly dropped?: DropCheck,
  ) {
    ({ build: this.build, images: this.images, os: this.os } = game);
  }

  get abilities(): Abilities {
    return this.target.abilities;
  }

  /** Changes whenever the user changes the game's state. */
  get revision(): number {
    return this.registerWrites + this.memory.writes;
  }

  expire(): void {
    this.expired = true;
    this.memory.expire();
  }

  /** While the game runs a function for us. It is back where it was when what this gives is called. */
  lend(): () => void {
    this.floats = undefined;
    return this.memory.lend();
  }

  /** An OS hands the FPU over only when a thread uses it. Until then it holds another's floats. */
  async homeOf(register: number, msr = this.registers.msr): Promise<RegisterHome | undefined> {
    const isElsewhere = isFloatRegister(register) && !(msr & MSR.float);
    if (isElsewhere && this.abilities.dump && (this.abilities.dump.log || isLacking(this, 'msr')))
      return undefined;
    const context = isElsewhere ? await this.os.floatContext(this) : undefined;
    return context ? context.homeOf(register) : homeInCpu(register);
  }

  async floatRegisters(): Promise<Uint8Array[]> {
    while (this.memory.lent) await this.memory.lent;
    if (this.expired) throw new ResumedError();
    return (this.floats ??= this.target.readFloatRegisters());
  }

  async mayHaveDropped(register: number): Promise<boolean> {
    return (await this.dropped?.mayHaveDropped(register, this)) ?? false;
  }

  async specialRegister(name: SpecialRegister): Promise<number | undefined> {
    while (this.memory.lent) await this.memory.lent;
    if (this.expired) throw new ResumedError();
    this.usedSpecials.add(name);
    return this.target.readSpecialRegister(name);
  }

  writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    return this.writeRegisters([[name, value]]);
  }

  /** In this order, and in one round trip. */
  async writeRegisters(values: readonly (readonly [RegisterName, Uint8Array])[]): Promise<void> {
    while (this.memory.lent) await this.memory.lent;
    if (this.expired) throw new ResumedError();
    this.floats = undefined;
    [, this.registers] = await Promise.all([
      Promise.all(values.map(([name, value]) => this.target.writeRegister(name, value))),
      this.target.readRegisters(),
    ]);
    this.registerWrites++;
    for (const [name] of values) this.dropped?.onAssigned(name);
  }
}
