import { FIRST_FLOAT_REGISTER } from '../../symbols/model';
import type { Opcode } from './decode';
import { field } from './fields';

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
