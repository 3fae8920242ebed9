import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { decode } from '../../../gdb-proxy/ppc/decode';
import { field } from '../../../gdb-proxy/ppc/fields';
import { CONDITION_REGISTER, FIRST_FLOAT_REGISTER, LINK_REGISTER } from '../../../symbols/model';
import { isCalleeSaved, isFixedRegister, STACK_POINTER } from '../abi';
import { writtenRegisters } from '../register-use';
import { type Code, inRegister, isSameValue, plus, storedAt, type Value } from './plan';
import { helperInstructions } from './register-helpers';

const LR_SPR = 8;
const INITIAL = Array.from({ length: LINK_REGISTER + 1 }, (_, register) => inRegister(register));
const VOLATILE = [...INITIAL.keys()].filter(
  (register) =>
    register !== STACK_POINTER && !isFixedRegister(register) && !isCalleeSaved(register),
);

/**
 * Registers and stack slots in terms of the registers at some starting point. It follows copies,
 * constant offsets, and loads and stores of whole registers; any other result is unknown.
 */
export class SymbolicState {
  constructor(
    readonly registers: (Value | undefined)[] = [...INITIAL],
    /** What has been stored, by offset from the starting r1. */
    readonly slots = new Map<number, Value | undefined>(),
    /** What r1 points at, for when alloca or alignment has moved it by an unknown amount. */
    private backChain: Value | undefined = INITIAL[STACK_POINTER],
    /** An epilogue has begun to take the frame down. */
    public leaving = false,
  ) {}

  copy(): SymbolicState {
    const { registers, slots, backChain, leaving } = this;
    return new SymbolicState([...registers], new Map(slots), backChain, leaving);
  }

  /** Keeps only what also holds in `other`, and says whether that lost anything. */
  meet(other: SymbolicState): boolean {
    let changed = false;
    this.registers.forEach((value, register) => {
      if (!value || isSameValue(value, other.registers[register])) return;
      this.registers[register] = undefined;
      changed = true;
    });
    for (const [offset, value] of this.slots) {
      if (!isSameValue(value, other.slots.get(offset))) changed = this.slots.delete(offset);
    }
    return changed;
  }

  /** Runs the instruction at `address`, and says whether it called a function. */
  run(word: number, address: number, code: Code): boolean {
    const branch = decodeBranch(word, address);
    if (!branch) this.execute(word);
    if (!branch?.links) return false;
    this.registers[LINK_REGISTER] = undefined;
    // Position-independent code links to the next instruction to learn its address.
    if (branch.target === address + 4 && decode(word)?.name === 'bc') return false;
    const r11 = this.registers[11];
    const helper =
      typeof branch.target === 'number' && r11 && r11 !== INITIAL[11]
        ? helperInstructions(code, branch.target)
        : undefined;
    if (helper) for (const instruction of helper) this.execute(instruction);
    else for (const register of VOLATILE) this.registers[register] = undefined;
    return !helper;
  }

  private execute(word: number): void {
    const opcode = decode(word);
    if (!opcode) return;
    const { registers } = this;
    const [d, a, b] = [field(word, 'rD'), field(word, 'rA'), field(word, 'rB')];
    const base = a === 0 ? undefined : registers[a];
    const sum = (more = 0): Value | undefined => base && plus(base, field(word, 'd') + more);
    switch (opcode.name) {
      case 'addi':
        return this.set(d, sum());
      case 'or':
        return this.set(a, d === b ? registers[d] : undefined);
      case 'ori':
        return this.set(a, field(word, 'uimm') === 0 ? registers[d] : undefined);
      case 'fmr':
        return this.set(FIRST_FLOAT_REGISTER + d, registers[FIRST_FLOAT_REGISTER + b]);
      case 'mfspr':
        return this.set(d, field(word, 'spr') === LR_SPR ? registers[LINK_REGISTER] : undefined);
      case 'mtspr':
        if (field(word, 'spr') === LR_SPR) this.setLink(registers[d]);
        return;
      case 'mfcr':
        return this.set(d, registers[CONDITION_REGISTER]);
      case 'mtcrf':
        return this.set(CONDITION_REGISTER, registers[d]);
      case 'lwz':
        if (!base && a === STACK_POINTER && field(word, 'd') === 0) this.set(d, this.backChain);
        else this.load(d, sum());
        return;
      case 'lfd':
        return this.load(FIRST_FLOAT_REGISTER + d, sum());
      case 'lmw':
        for (let r = d; r < 32; r++) this.load(r, sum(4 * (r - d)));
        return;
      case 'stw':
        return this.store(sum(), registers[d]);
      case 'stfd':
        return this.store(sum(), registers[FIRST_FLOAT_REGISTER + d]);
      case 'stmw':
        for (let r = d; r < 32; r++) this.store(sum(4 * (r - d)), registers[r]);
        return;
      case 'stwu':
      case 'stwux': {
        const address = opcode.name === 'stwu' ? sum() : undefined;
        if (a === STACK_POINTER) this.backChain = registers[d];
        this.store(address, registers[d]);
        registers[a] = address;
        return;
      }
      default:
        for (const register of writtenRegisters(word)) registers[register] = undefined;
    }
  }

  private set(register: number, value: Value | undefined): void {
    if (register === STACK_POINTER && isSameValue(value, INITIAL[register])) this.leaving = true;
    this.registers[register] = value;
  }

  private setLink(value: Value | undefined): void {
    this.registers[LINK_REGISTER] = value;
    if (value !== INITIAL[LINK_REGISTER]) return;
    for (const [offset, saved] of this.slots) if (saved === value) this.slots.delete(offset);
  }

  private load(register: number, address: Value | undefined): void {
    if (address?.base !== STACK_POINTER || !this.slots.has(address.offset)) {
      return this.set(register, address && storedAt(address));
    }
    const value = this.slots.get(address.offset);
    if (isCalleeSaved(register) && value === INITIAL[register]) {
      // Once restored, the register is the value's home again, and the slot is free.
      this.slots.delete(address.offset);
      this.leaving = true;
    }
    this.set(register, value);
  }

  private store(address: Value | undefined, value: Value | undefined): void {
    if (address?.base === STACK_POINTER) this.slots.set(address.offset, value);
  }
}
