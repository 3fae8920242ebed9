import { decodeBranch } from '../../gdb-proxy/ppc/branch';
import { decode } from '../../gdb-proxy/ppc/decode';
import { field } from '../../gdb-proxy/ppc/fields';
import { type AddressRange, holds } from '../../symbols/model';
import { isCalleeSaved, STACK_POINTER } from './abi';
import { writtenRegisters } from './register-use';

/** A constant, some address in the function's own frame, or nothing known. */
export type Known = number | 'frame' | undefined;

export interface Instruction {
  readonly address: number;
  readonly word: number;
}

export interface ScannedCall {
  readonly address: number;
  readonly target: number;
  /** r3 and r4. */
  readonly args: readonly [Known, Known];
}

export interface FunctionScan {
  /** Direct calls, and jumps to other functions. */
  readonly calls: readonly ScannedCall[];
  /** The constant addresses that it stores a word at. */
  readonly stores: readonly number[];
}

/** Reads a function from top to bottom, which is enough to see what is set up just before a call. */
export function scanFunction(code: readonly Instruction[], range: AddressRange): FunctionScan {
  const calls: ScannedCall[] = [];
  const stores: number[] = [];
  let registers: Known[] = [];
  for (const { address, word } of code) {
    registers[STACK_POINTER] = 'frame';
    const branch = decodeBranch(word, address);
    if (typeof branch?.target === 'number' && (branch.links || !holds(range, branch.target))) {
      calls.push({ address, target: branch.target, args: [registers[3], registers[4]] });
    }
    if (branch?.links)
      registers = registers.map((known, r) => (isCalleeSaved(r) ? known : undefined));

    const name = decode(word)?.name;
    const [d, a] = [field(word, 'rD'), field(word, 'rA')];
    const base = a === 0 ? 0 : registers[a];
    const source = registers[d];
    const sum = (offset: number): Known =>
      typeof base === 'number' ? (base + offset) >>> 0 : base;
    for (const register of writtenRegisters(word)) registers[register] = undefined;
    if (name === 'addi') registers[d] = sum(field(word, 'd'));
    else if (name === 'addis') registers[d] = sum(word << 16);
    else if (name === 'or' && d === field(word, 'rB')) registers[a] = source;
    else if (name === 'ori' && typeof source === 'number') {
      registers[a] = (source | field(word, 'uimm')) >>> 0;
    } else if (name === 'stw') {
      const at = sum(field(word, 'd'));
      if (typeof at === 'number') stores.push(at);
    }
  }
  return { calls, stores };
}
