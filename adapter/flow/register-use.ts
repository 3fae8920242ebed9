import { decode, type Opcode } from '../../gdb-proxy/ppc/decode';
import { field } from '../../gdb-proxy/ppc/fields';
import { FIRST_FLOAT_REGISTER } from '../../symbols/model';

/** The general and float registers that an instruction names as its inputs. */
export function readRegisters({ name, operands }: Opcode, word: number): number[] {
  return operands.flatMap((operand) => {
    const number = field(word, operand);
    if (/^f[ABCS]$/.test(operand)) return [FIRST_FLOAT_REGISTER + number];
    // To these two, r0 means zero.
    if (operand === 'rA') return number === 0 && /^addis?$/.test(name) ? [] : [number];
    const isRead = operand === 'rB' || operand === 'rS' || (operand === 'rT' && name === 'rlwimi');
    return isRead ? [number] : [];
  });
}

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
