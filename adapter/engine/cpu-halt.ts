import type {
  Abilities,
  CoreRegisters,
  RegisterName,
  SpecialRegister,
  Target,
} from '../../gdb-proxy/target';
import type { Build } from '../../symbols/model';
import type { Arrival } from './arrival';
import { ResumedError } from './errors';
import type { ImageSet } from './image-set';
import type { Halt } from './machine';
import type { MemoryCache } from './memory-cache';

/** The halted game as the CPU itself has it. */
export class CpuHalt implements Halt {
  private floats?: Promise<Uint8Array[]>;
  private registerWrites = 0;
  private expired = false;

  constructor(
    private readonly target: Target,
    readonly build: Build,
    readonly images: ImageSet,
    readonly memory: MemoryCache,
    public registers: CoreRegisters,
    /** Where the target drops dead registers. */
    readonly arrival?: Arrival,
  ) {}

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

  async floatRegisters(): Promise<Uint8Array[]> {
    if (this.expired) throw new ResumedError();
    return (this.floats ??= this.target.readFloatRegisters());
  }

  async mayHaveDropped(register: number): Promise<boolean> {
    return (await this.arrival?.mayHaveDropped(register, this)) ?? false;
  }

  async specialRegister(name: SpecialRegister): Promise<number | undefined> {
    if (this.expired) throw new ResumedError();
    return this.target.readSpecialRegister(name);
  }

  async writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    if (this.expired) throw new ResumedError();
    this.floats = undefined;
    [, this.registers] = await Promise.all([
      this.target.writeRegister(name, value),
      this.target.readRegisters(),
    ]);
    this.registerWrites++;
    this.arrival?.onAssigned(name);
  }
}
