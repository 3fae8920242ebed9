// Machine code for a formula. It changes only the scratch registers and CR, and cannot fault.
import { cachedBanks, within } from '../../../gdb-proxy/common/ranges';
import { op } from '../../../gdb-proxy/ppc/assemble';
import type { MemoryRange } from '../../../gdb-proxy/target';
import { STACK_POINTER } from '../../flow/abi';
import {
  type Comparison,
  constant,
  type Formula,
  inexpressible,
  type Operator,
  splitOffset,
  type Term,
} from '../expressions/formula';
import { FIRST_SCRATCH, GUARD_FRAME, savedAt } from '../stack/guard-layout';

const OPERATIONS: Record<Operator, (to: number, a: number, b: number) => number> = {
  '+': op.add,
  '-': (to, a, b) => op.subf(to, b, a),
  '*': op.mullw,
  '/': op.divw,
  '//': op.divwu,
  '&': op.and,
  '|': op.or,
  '^': op.xor,
  '<<': op.slw,
  '>>>': op.srw,
};

type Branch = (by: number) => number;

/** Where it holds, and where it does not. */
const BRANCHES: Record<Comparison, readonly [Branch, Branch]> = {
  '==': [op.beq, op.bne],
  '!=': [op.bne, op.beq],
  '<': [op.blt, op.bge],
  '>=': [op.bge, op.blt],
  '>': [op.bgt, op.ble],
  '<=': [op.ble, op.bgt],
};

const PAGE_BITS = 12;
const INFINITY_BITS = 0x7f800000;
const isShort = (value: number): boolean => value >= -0x8000 && value < 0x8000;

/** Branches forwards to a place that is not yet written. */
type Label = { index: number; branch: Branch }[];

/**
 * The last instruction is reached unless the formula is certainly false, and the one after it
 * always. The game's registers lie in the guard's frame.
 */
export function formulaCode(formula: Formula, ram: readonly MemoryRange[]): number[] {
  return new FormulaWriter(cachedBanks(ram)).write(formula);
}

class FormulaWriter {
  private readonly words: number[] = [];
  private readonly undecided: Label = [];

  constructor(private readonly ram: readonly MemoryRange[]) {}

  write(formula: Formula): number[] {
    const isFalse: Label = [];
    this.branchIf(false, formula, isFalse, FIRST_SCRATCH);
    this.mark(this.undecided);
    // At a load, the JIT has every register in its place.
    this.emit(op.lwz(FIRST_SCRATCH, 0, STACK_POINTER));
    this.mark(isFalse);
    return this.words;
  }

  /** @param free The first register that it may use. */
  private branchIf(holds: boolean, formula: Formula, label: Label, free: number): void {
    if (formula.kind === '!') return this.branchIf(!holds, formula.formula, label, free);
    if ('first' in formula) {
      const decides = formula.kind === '||';
      const past: Label = [];
      this.branchIf(decides, formula.first, decides === holds ? label : past, free);
      this.branchIf(holds, formula.second, label, free);
      return this.mark(past);
    }
    this.compute(formula.a, free);
    this.compute(formula.b, free + 1);
    this.emit((formula.signed ? op.cmpw : op.cmplw)(free, free + 1));
    this.branch(BRANCHES[formula.kind][holds ? 0 : 1], label);
  }

  private compute(term: Term, to: number): void {
    if (to > 31) inexpressible();
    switch (term.kind) {
      case 'constant':
        if (isShort(term.value)) return this.emit(op.li(to, term.value));
        this.emit(op.lis(to, term.value >>> 16));
        return term.value & 0xffff ? this.emit(op.ori(to, to, term.value)) : undefined;
      case 'register':
        return this.emit(copyOf(term.register, to));
      case 'load':
        return this.load(term, to);
      case 'operation': {
        const { base, offset } = splitOffset(term);
        this.compute(term.a, to);
        if (base !== term && isShort(offset)) return this.emit(op.addi(to, to, offset));
        this.compute(term.b, to + 1);
        return this.emit(OPERATIONS[term.operator](to, to, to + 1));
      }
      case 'rank':
        return this.rank(term.bits, to);
      case 'truth': {
        const isFalse: Label = [];
        this.emit(op.li(to, 0));
        this.branchIf(false, term.formula, isFalse, to + 1);
        this.emit(op.li(to, 1));
        return this.mark(isFalse);
      }
    }
  }

  private load({ size, address }: Extract<Term, { kind: 'load' }>, to: number): void {
    const access = { 1: op.lbz, 2: op.lhz, 4: op.lwz }[size];
    const { base, offset } = splitOffset(address);
    if (
      base?.kind === 'register' &&
      base.register === STACK_POINTER &&
      offset >= 0 &&
      offset < 0x1000
    )
      return this.emit(access(to, GUARD_FRAME + offset, STACK_POINTER));
    this.compute(address, to);
    if (base || !within(this.ram, offset >>> 0, size)) this.requireRam(to);
    this.emit(access(to, 0, to));
  }

  /** Each bank's last page is left out, so that no load can run over its end. */
  private requireRam(address: number): void {
    const page = address + 1;
    if (page > 31) inexpressible();
    const isInRam: Label = [];
    for (const { start, end } of this.ram) {
      this.emit(
        op.addis(page, address, -start >> 16),
        op.rlwinm(page, page, 32 - PAGE_BITS, PAGE_BITS, 31),
        op.cmplwi(page, ((end - start) >>> PAGE_BITS) - 1),
      );
      this.branch(op.blt, isInRam);
    }
    this.branch(op.b, this.undecided);
    this.mark(isInRam);
  }

  /** The magnitude's bits, negated for a negative float. */
  private rank(bits: Term, to: number): void {
    const [magnitude, spare] = [to + 1, to + 2];
    this.compute(bits, to);
    this.compute(constant(INFINITY_BITS), spare);
    this.emit(op.rlwinm(magnitude, to, 0, 1, 31), op.cmplw(magnitude, spare));
    this.branch(op.bgt, this.undecided);
    this.emit(op.cmplw(to, magnitude), op.beq(3), op.li(to, 0), op.subf(to, magnitude, to));
  }

  private emit(...words: number[]): void {
    this.words.push(...words);
  }

  private branch(branch: Branch, label: Label): void {
    label.push({ index: this.words.length, branch });
    this.emit(0);
  }

  private mark(label: Label): void {
    for (const { index, branch } of label) this.words[index] = branch(this.words.length - index);
  }
}

function copyOf(register: number, to: number): number {
  if (register === STACK_POINTER) return op.addi(to, STACK_POINTER, GUARD_FRAME);
  if (register >= FIRST_SCRATCH) return op.lwz(to, savedAt(register), STACK_POINTER);
  return op.or(to, register, register);
}
