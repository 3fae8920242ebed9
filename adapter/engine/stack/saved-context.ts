import type { CoreRegisters, RegisterName, SpecialRegister } from '../../../gdb-proxy/target';
import {
  CONDITION_REGISTER,
  COUNT_REGISTER,
  FIRST_FLOAT_REGISTER,
  LINK_REGISTER,
} from '../../../symbols/model';
import {
  isCalleeSaved,
  isFixedRegister,
  isFloatRegister,
  registerNumber,
  STACK_POINTER,
} from '../../ppc/abi';
import { UserError } from '../errors';
import type { Halt } from '../machine';
import { viewOf } from '../words';
import type { RegisterHome } from './frame';
import { HaltView } from './halt-view';
import { homeInCpu } from './registers';

/** Pointers that the OS keeps in low memory. */
export const CURRENT_CONTEXT = 0x800000d4;
export const CURRENT_THREAD = 0x800000e4;
const FPU_OWNER = 0x800000d8;

/** In MSR. */
const FPU_ON = 0x2000;

/** Offsets in the SDK's `OSContext`. */
const OFFSETS = { cr: 0x80, lr: 0x84, ctr: 0x88, xer: 0x8c, fpscr: 0x194, pc: 0x198, msr: 0x19c };
const FLOATS = 0x90;
const STATE = 0x1a2;
const FLOATS_SAVED = 1;
const SAVED_BY_EXCEPTION = 2;

/** The game as the `OSContext` of a thread, or of interrupted code, has it. */
export class SavedContext extends HaltView {
  private constructor(
    cpu: Halt,
    private readonly address: number,
    private readonly saved: DataView,
    /** Floats are saved lazily, so one context's are still in the CPU. */
    private readonly ownsFpu: boolean,
    /** It gave up the CPU in a call, which keeps only the callee-saved registers. */
    readonly inCall: boolean,
  ) {
    super(cpu);
  }

  /** @param interrupted Whether an exception saved it, where its own flag need not be asked. */
  static async read(
    halt: Halt,
    address: number,
    interrupted?: boolean,
  ): Promise<SavedContext | undefined> {
    const [bytes, fpuOwner] = await Promise.all([
      halt.memory.read(address, STATE + 2),
      halt.memory.readWord(FPU_OWNER),
    ]);
    if (!bytes) return undefined;
    const saved = viewOf(Uint8Array.from(bytes));
    const whole = interrupted ?? (saved.getUint16(STATE) & SAVED_BY_EXCEPTION) !== 0;
    // A thread that has never run is at its first instruction, with no call behind it.
    const inCall = !whole && saved.getUint32(OFFSETS.pc) === saved.getUint32(OFFSETS.lr);
    return new SavedContext(HaltView.cpuOf(halt), address, saved, fpuOwner === address, inCall);
  }

  override get contextAddress(): number {
    return this.address;
  }

  /** Those that were not saved hold old values: ask `homeOf`, or a frame. */
  get registers(): CoreRegisters {
    const word = (name: keyof typeof OFFSETS): number => this.saved.getUint32(OFFSETS[name]);
    return {
      gpr: Array.from({ length: 32 }, (_, index) => this.saved.getUint32(4 * index)),
      pc: word('pc'),
      msr: word('msr'),
      cr: word('cr'),
      lr: word('lr'),
      ctr: word('ctr'),
    };
  }

  override homeOf(register: number): RegisterHome | undefined {
    const survivesCall =
      isCalleeSaved(register) ||
      isFixedRegister(register) ||
      register === STACK_POINTER ||
      register === LINK_REGISTER;
    if (this.inCall && !survivesCall) return undefined;
    if (isFloatRegister(register) && this.ownsFpu) return homeInCpu(register);
    if (isFloatRegister(register) && !this.hasFloats) return undefined;
    return { kind: 'memory', address: this.address + offsetOf(register) };
  }

  override floatRegisters(): Promise<Uint8Array[]> {
    if (this.ownsFpu) return this.cpu.floatRegisters();
    const float = (_: unknown, index: number): Uint8Array =>
      new Uint8Array(this.saved.buffer, FLOATS + 8 * index, 8);
    return Promise.resolve(Array.from({ length: 32 }, float));
  }

  override specialRegister(name: SpecialRegister): Promise<number | undefined> {
    if (name === 'fpscr' && this.ownsFpu) return this.cpu.specialRegister(name);
    const isSaved = name === 'xer' || (name === 'fpscr' && this.hasFloats);
    return Promise.resolve(isSaved ? this.saved.getUint32(OFFSETS[name]) : undefined);
  }

  override async writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    if (name.startsWith('f') && this.ownsFpu) return this.cpu.writeRegister(name, value);
    const register = registerNumber(name);
    const named = OFFSETS[name as keyof typeof OFFSETS] as number | undefined;
    const offset = register === undefined ? named : this.homeOf(register) && offsetOf(register);
    if (offset === undefined) throw new UserError(`This thread has not saved ${name}.`);
    await this.memory.write(this.address + offset, value);
    new Uint8Array(this.saved.buffer).set(value, offset);
  }

  private get hasFloats(): boolean {
    return (this.saved.getUint16(STATE) & FLOATS_SAVED) !== 0;
  }
}

/**
 * Where the running code has a register. The OS hands the FPU over only when a thread uses it,
 * so until then the CPU's float registers are another thread's, and this one's are in its context.
 */
export async function homeAtTop(halt: Halt, register: number): Promise<RegisterHome | undefined> {
  const view = halt instanceof HaltView ? halt : undefined;
  if (view?.contextAddress !== undefined) return view.homeOf(register);
  if (!isFloatRegister(register) || halt.registers.msr & FPU_ON) return homeInCpu(register);
  const context = await SavedContext.read(
    halt,
    (await halt.memory.readWord(CURRENT_CONTEXT)) ?? 0,
    true,
  );
  return context ? context.homeOf(register) : homeInCpu(register);
}

function offsetOf(register: number): number {
  if (register === CONDITION_REGISTER) return OFFSETS.cr;
  if (register === LINK_REGISTER) return OFFSETS.lr;
  if (register === COUNT_REGISTER) return OFFSETS.ctr;
  return isFloatRegister(register) ? FLOATS + 8 * (register - FIRST_FLOAT_REGISTER) : 4 * register;
}
