import { decode } from './decode';
import { field, type FieldName } from './fields';
import { primaryOpcode } from './instruction';

export interface Access {
  readonly address: number;
  readonly length: number;
  readonly write: boolean;
}

/** By what follows `l` or `st`. The length of `lswx` is in XER, which Dolphin does not give. */
const LENGTHS: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4, fs: 4, fi: 4, fd: 8, sw: 4 };

export function isBlockClear(word: number): boolean {
  return primaryOpcode(word) === 31 && decode(word)?.name === 'dcbz';
}

/**
 * The memory that an instruction is about to touch. No stub gives the GQRs, so paired singles
 * are taken to be floats, their widest form.
 */
export function accessOf(word: number, gpr: readonly number[]): Access | undefined {
  const { name = '', operands = [] } = decode(word) ?? {};
  const value = (operand: FieldName): number =>
    operands.includes(operand) ? field(word, operand) : 0;
  if (!operands.includes('rA')) return undefined;
  const base = value('rA') === 0 ? 0 : (gpr[value('rA')] ?? 0);
  const index = operands.includes('rB') ? (gpr[value('rB')] ?? 0) : 0;
  const address = (base + index + value('d') + value('psD')) >>> 0;
  if (name === 'dcbz') return { address: address - (address % 32), length: 32, write: true };
  const [, paired, verb, kind = ''] = /^(psq_)?(l|st)(f.|mw|swi|sw|.?)/.exec(name) ?? [];
  const lengths: typeof LENGTHS = {
    ...LENGTHS,
    mw: 4 * (32 - field(word, 'rD')),
    swi: value('NB') || 32,
  };
  const length = paired ? 8 - 4 * (value('psW') + value('psWX')) : lengths[kind];
  return length === undefined ? undefined : { address, length, write: verb === 'st' };
}
