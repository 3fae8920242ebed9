import type { CoreRegisters, RegisterName, SpecialRegister } from '../../../gdb-proxy/target';
import { FIRST_FLOAT_REGISTER, LINK_REGISTER } from '../../../symbols/model';
import {
  isCalleeSaved,
  isFixedRegister,
  isFloatRegister,
  registerName,
  registerNumber,
  STACK_POINTER,
} from '../../flow/abi';
import { homeInCpu } from '../game/cpu-state';
import { UserError } from '../game/errors';
import type { MachineState, RegisterHome } from '../game/game-state';
import { viewOf } from '../game/words';
import { MachineView } from './machine-view';

/** Offsets in an OS's record of the registers. */
export type ContextLayout = Readonly<
  Record<'gpr' | 'fpr' | 'pc' | 'msr' | 'cr' | 'lr' | 'ctr' | 'xer' | 'fpscr' | 'size', number>
>;

export interface ContextFacts {
  readonly thread?: number;
  /** It gave up the CPU in a call, which keeps only the callee-saved registers. */
  readonly inCall: boolean;
  /** Floats are saved lazily, so one context's are still in the CPU. */
  readonly floats: 'cpu' | 'saved' | 'lost';
  /** An interrupt leaves some registers for its handler's code to keep. */
  readonly elsewhere?: (register: number) => Promise<RegisterHome | undefined> | false;
}

/** The game as the saved registers of a thread, or of interrupted code, have it. */
export class SavedContext extends MachineView {
  private constructor(
    cpu: MachineState,
    private readonly address: number,
    private readonly layout: ContextLayout,
    private readonly saved: DataView,
    private readonly facts: ContextFacts,
  ) {
    super(cpu);
  }

  static async read(
    { cpu, memory }: MachineState,
    address: number,
    layout: ContextLayout,
    factsOf: (saved: DataView) => ContextFacts,
  ): Promise<SavedContext | undefined> {
    const bytes = await memory.read(address, layout.size);
    const saved = bytes && viewOf(Uint8Array.from(bytes));
    return saved && new SavedContext(cpu, address, layout, saved, factsOf(saved));
  }

  get inCall(): boolean {
    return this.facts.inCall;
  }

  override get savedThread(): number | undefined {
    return this.facts.thread;
  }

  get registers(): CoreRegisters {
    const word = (name: keyof ContextLayout, index = 0): number =>
      this.saved.getUint32(this.layout[name] + 4 * index);
    const gpr = Array.from({ length: 32 }, (_, index) => word('gpr', index));
    return {
      gpr,
      pc: word('pc'),
      msr: word('msr'),
      cr: word('cr'),
      lr: word('lr'),
      ctr: word('ctr'),
    };
  }

  override async homeOf(register: number): Promise<RegisterHome | undefined> {
    const { inCall, floats, elsewhere } = this.facts;
    const home = elsewhere?.(register);
    if (home) return home;
    const survivesCall =
      isCalleeSaved(register) ||
      isFixedRegister(register) ||
      register === STACK_POINTER ||
      register === LINK_REGISTER;
    if (inCall && !survivesCall) return undefined;
    if (isFloatRegister(register) && floats !== 'saved') {
      return floats === 'cpu' ? homeInCpu(register) : undefined;
    }
    return { kind: 'memory', address: this.address + this.offsetOf(register) };
  }

  override floatRegisters(): Promise<Uint8Array[]> {
    if (this.facts.floats === 'cpu') return this.cpu.floatRegisters();
    const float = (_: unknown, index: number): Uint8Array =>
      new Uint8Array(this.saved.buffer, this.layout.fpr + 8 * index, 8);
    return Promise.resolve(Array.from({ length: 32 }, float));
  }

  override specialRegister(name: SpecialRegister): Promise<number | undefined> {
    const { floats } = this.facts;
    if (name === 'fpscr' && floats === 'cpu') return this.cpu.specialRegister(name);
    const isSaved = name === 'xer' || (name === 'fpscr' && floats === 'saved');
    return Promise.resolve(isSaved ? this.saved.getUint32(this.layout[name]) : undefined);
  }

  override async writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    if (name.startsWith('f') && this.facts.floats === 'cpu')
      return this.cpu.writeRegister(name, value);
    const register = registerNumber(name);
    const named = this.layout[name as keyof ContextLayout] as number | undefined;
    const offset =
      register === undefined ? named : (await this.homeOf(register)) && this.offsetOf(register);
    if (offset === undefined) throw new UserError(`This thread has not saved ${name}.`);
    await this.memory.write(this.address + offset, value);
    new Uint8Array(this.saved.buffer).set(value, offset);
  }

  private offsetOf(register: number): number {
    if (register < FIRST_FLOAT_REGISTER) return this.layout.gpr + 4 * register;
    if (isFloatRegister(register)) return this.layout.fpr + 8 * (register - FIRST_FLOAT_REGISTER);
    return this.layout[registerName(register) as 'cr' | 'lr' | 'ctr'];
  }
}
