import { field, type FieldName } from './fields';
import { SPECIAL_REGISTERS } from './special-registers';

const CONDITION_BITS = ['lt', 'gt', 'eq', 'un'];

export function signedHex(value: number): string {
  return `${value < 0 ? '-' : ''}0x${Math.abs(value).toString(16)}`;
}

/** Any operand but a branch's target. */
export function operandText(word: number, name: FieldName): string {
  const value = field(word, name);
  switch (name) {
    case 'crfD':
    case 'crfS':
      return `cr${value}`;
    case 'crbD':
    case 'crbA':
    case 'crbB':
    case 'BI':
      return `${value < 4 ? '' : `cr${value >> 2}`}${CONDITION_BITS[value % 4]}`;
    case 'simm':
    case 'uimm':
    case 'd':
    case 'psD':
      return signedHex(value);
    case 'psI':
    case 'psIX':
      return `qr${value}`;
    case 'spr':
      return SPECIAL_REGISTERS.get(value) ?? String(value);
    default:
      return /^[rf]/.test(name) ? `${name.charAt(0)}${value}` : String(value);
  }
}
