import { STACK_POINTER } from '../../flow/abi';
import type { MachineState, Memory } from '../game/game-state';
import { viewOf } from '../game/words';

/** r3-r10 carry integers, and f1-f8 doubles. */
const REGISTERS_OF_EACH_KIND = 8;
const FIRST_INTEGER = 3;

/** A call's variable arguments, taken in order as `va_arg` does. Undefined where unreadable. */
export abstract class Arguments {
  protected constructor(
    protected readonly memory: Memory,
    private integersUsed: number,
    private doublesUsed: number,
    /** The next argument on the stack. */
    private overflow: number,
  ) {}

  protected abstract integerRegister(index: number): Promise<number | undefined>;
  protected abstract doubleRegister(index: number): Promise<Uint8Array | undefined>;

  async word(): Promise<number | undefined> {
    if (this.integersUsed < REGISTERS_OF_EACH_KIND)
      return this.integerRegister(this.integersUsed++);
    this.overflow += 4;
    return this.memory.readWord(this.overflow - 4);
  }

  /** A pair starts in an odd register, or on an 8-byte boundary of the stack. */
  async doubleWord(): Promise<bigint | undefined> {
    this.integersUsed += this.integersUsed % 2;
    if (this.integersUsed >= REGISTERS_OF_EACH_KIND)
      return (await this.fromStack())?.getBigUint64(0);
    const [high, low] = await Promise.all([this.word(), this.word()]);
    return high === undefined || low === undefined
      ? undefined
      : (BigInt(high) << 32n) | BigInt(low);
  }

  async double(): Promise<number | undefined> {
    if (this.doublesUsed >= REGISTERS_OF_EACH_KIND) return (await this.fromStack())?.getFloat64(0);
    const bytes = await this.doubleRegister(this.doublesUsed++);
    return bytes && viewOf(bytes).getFloat64(0);
  }

  private async fromStack(): Promise<DataView | undefined> {
    const address = Math.ceil(this.overflow / 8) * 8;
    this.overflow = address + 8;
    const bytes = await this.memory.read(address, 8);
    return bytes && viewOf(bytes);
  }
}

/** At a function's first instruction. */
export class RegisterArguments extends Arguments {
  constructor(
    private readonly machine: MachineState,
    firstRegister: number,
  ) {
    super(
      machine.memory,
      firstRegister - FIRST_INTEGER,
      0,
      (machine.registers.gpr[STACK_POINTER] ?? 0) + 8,
    );
  }

  protected integerRegister(index: number): Promise<number | undefined> {
    return Promise.resolve(this.machine.registers.gpr[FIRST_INTEGER + index]);
  }

  protected async doubleRegister(index: number): Promise<Uint8Array | undefined> {
    return (await this.machine.floatRegisters())[1 + index];
  }
}

/** Behind a `va_list`, which CodeWarrior and GCC lay out alike. */
export class ListArguments extends Arguments {
  private readonly saved: number;

  private constructor(memory: Memory, list: DataView) {
    super(memory, list.getUint8(0), list.getUint8(1), list.getUint32(4));
    this.saved = list.getUint32(8);
  }

  static async read(memory: Memory, address: number): Promise<ListArguments> {
    return new ListArguments(
      memory,
      viewOf((await memory.read(address, 12)) ?? new Uint8Array(12)),
    );
  }

  protected integerRegister(index: number): Promise<number | undefined> {
    return this.memory.readWord(this.saved + 4 * index);
  }

  protected doubleRegister(index: number): Promise<Uint8Array | undefined> {
    return this.memory.read(this.saved + 4 * REGISTERS_OF_EACH_KIND + 8 * index, 8);
  }
}
