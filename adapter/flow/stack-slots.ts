import { decode } from '../../gdb-proxy/ppc/decode';
import { field } from '../../gdb-proxy/ppc/fields';
import { STACK_POINTER } from './abi';
import { readRegisters } from './register-use';

/** Bytes at an offset from r1. */
export interface Slot {
  readonly offset: number;
  readonly size: number;
}

/** The widest store but `stmw`, which only saves registers. */
const WIDEST_STORE = 8;

/** Whether an instruction may store in a slot, or make a pointer through which others can. */
export function mayFillSlot(word: number, { offset, size }: Slot): boolean {
  const opcode = decode(word);
  if (!opcode || !readRegisters(opcode, word).includes(STACK_POINTER)) return false;
  const { name, operands, updates } = opcode;
  if (/^(l|psq_l)/.test(name) || (updates && field(word, 'rA') === STACK_POINTER)) return false;
  const displacement = operands.find((each) => each === 'd' || each === 'psD' || each === 'simm');
  if (!displacement || field(word, 'rA') !== STACK_POINTER) return true;
  const start = field(word, displacement);
  if (start >= offset + size) return false;
  // A copying loop's pointer starts just below its target.
  if (displacement === 'simm') return start >= offset - WIDEST_STORE;
  return start + storeWidth(name) > offset;
}

function storeWidth(name: string): number {
  if (name.startsWith('stb')) return 1;
  if (name.startsWith('sth')) return 2;
  return /^st(w|fs)/.test(name) ? 4 : WIDEST_STORE;
}
