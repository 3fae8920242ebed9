import { FIRST_FLOAT_REGISTER } from '../../symbols/model';
import { decode } from './decode';
import { field } from './fields';

/** The general and float registers that an instruction writes, by the symbol model's numbers. */
export function writtenRegisters(word: number): number[] {
  const opcode = decode(word);
  if (!opcode) return [];
  const [first] = opcode.operands;
  const written = opcode.updates ? [field(word, 'rA')] : [];
  if (first === 'fD') written.push(FIRST_FLOAT_REGISTER + field(word, first));
  if (first !== 'rD' && first !== 'rT') return written;
  const register = field(word, first);
  const count = countWritten(opcode.name, word);
  return [...written, ...Array.from({ length: count }, (_, index) => (register + index) % 32)];
}

function countWritten(name: string, word: number): number {
  if (name === 'lmw') return 32 - field(word, 'rD');
  if (name === 'lswi') return Math.ceil((field(word, 'NB') || 32) / 4);
  return 1;
}
