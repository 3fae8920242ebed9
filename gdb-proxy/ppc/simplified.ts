import { field, type FieldName } from './fields';
import { operandText, signedHex } from './operand-text';
import { SPECIAL_REGISTERS } from './special-registers';

/** A mnemonic, before any suffix, and its operands. */
export type Spelling = readonly [name: string, ...operands: (string | number)[]];

interface Fields {
  readonly value: (name: FieldName) => number;
  readonly text: (name: FieldName) => string;
}

type Rule = (fields: Fields) => Spelling | false | undefined;

const TRAP_CONDITIONS: Readonly<Record<number, string>> = {
  1: 'lgt',
  2: 'llt',
  4: 'eq',
  5: 'lge',
  6: 'lle',
  8: 'gt',
  12: 'ge',
  16: 'lt',
  20: 'le',
  24: 'ne',
  31: 'u',
};

/** The special registers that have a mnemonic to themselves. */
const NAMED_MOVES = /^(XER|LR|CTR|DSISR|DAR|DEC|SDR1|SRR[01]|EAR)$/;

const subtract =
  (name: string): Rule =>
  ({ value, text }) =>
    value('simm') < 0 &&
    value('simm') !== -0x8000 && [name, text('rD'), text('rA'), signedHex(-value('simm'))];

const compare =
  (name: string, last: FieldName): Rule =>
  ({ value, text }) => [
    name.replace('?', value('L') ? 'd' : 'w'),
    ...(value('crfD') ? [text('crfD')] : []),
    text('rA'),
    text(last),
  ];

const conditionBit =
  (name: string, operands: 1 | 2): Rule =>
  ({ value, text }) => {
    if (value('crbA') !== value('crbB')) return false;
    if (operands === 2) return [name, text('crbD'), text('crbA')];
    return value('crbD') === value('crbA') && [name, text('crbD')];
  };

const trap =
  (suffix: string, last: FieldName): Rule =>
  ({ value, text }) => {
    const condition = TRAP_CONDITIONS[value('TO')];
    if (!suffix && condition === 'u' && !value('rA') && !value('rB')) return ['trap'];
    return condition !== undefined && [`tw${condition}${suffix}`, text('rA'), text(last)];
  };

const moveSpecial =
  (direction: 'mf' | 'mt'): Rule =>
  ({ value, text }) => {
    const register = SPECIAL_REGISTERS.get(value('spr')) ?? '';
    if (NAMED_MOVES.test(register)) return [direction + register.toLowerCase(), text('rD')];
    const [, stem, index, half] = /^(SPRG|[ID]BAT)([0-3])([UL]?)$/.exec(register) ?? [];
    if (index === undefined) return false;
    const name = `${direction}${stem}${half}`.toLowerCase();
    return direction === 'mf' ? [name, text('rD'), index] : [name, index, text('rS')];
  };

const rotateAndMask: Rule = ({ value, text }) => {
  const [shift, begin, end] = [value('SH'), value('MB'), value('ME')];
  const as = (name: string, ...numbers: number[]): Spelling => [
    name,
    text('rT'),
    text('rS'),
    ...numbers,
  ];
  if (shift === 0 && begin === 0) return as('clrrwi', 31 - end);
  if (shift === 0 && end === 31) return as('clrlwi', begin);
  if (begin === 0 && end === 31)
    return shift <= 16 ? as('rotlwi', shift) : as('rotrwi', 32 - shift);
  if (begin === 0 && end === 31 - shift) return as('slwi', shift);
  if (end === 31 && shift === 32 - begin) return as('srwi', begin);
  if (end === 31 - shift && begin + shift < 32) return as('clrlslwi', begin + shift, shift);
  if (begin === 0) return as('extlwi', end + 1, shift);
  return end === 31 && shift >= 32 - begin && as('extrwi', 32 - begin, shift - (32 - begin));
};

const RULES: Readonly<Record<string, Rule>> = {
  addi: (fields) =>
    fields.value('rA') ? subtract('subi')(fields) : ['li', fields.text('rD'), fields.text('simm')],
  addis: (fields) =>
    fields.value('rA')
      ? subtract('subis')(fields) || [
          'addis',
          fields.text('rD'),
          fields.text('rA'),
          fields.text('uimm'),
        ]
      : ['lis', fields.text('rD'), fields.text('uimm')],
  addic: subtract('subic'),
  'addic.': subtract('subic.'),
  cmp: compare('cmp?', 'rB'),
  cmpl: compare('cmpl?', 'rB'),
  cmpi: compare('cmp?i', 'simm'),
  cmpli: compare('cmpl?i', 'uimm'),
  or: ({ value, text }) => value('rS') === value('rB') && ['mr', text('rT'), text('rS')],
  ori: ({ value }) => !value('rT') && !value('rS') && !value('uimm') && ['nop'],
  creqv: conditionBit('crset', 1),
  crxor: conditionBit('crclr', 1),
  cror: conditionBit('crmove', 2),
  crnor: conditionBit('crnot', 2),
  rlwinm: rotateAndMask,
  rlwnm: ({ value, text }) =>
    value('MB') === 0 && value('ME') === 31 && ['rotlw', text('rT'), text('rS'), text('rB')],
  tw: trap('', 'rB'),
  twi: trap('i', 'simm'),
  mfspr: moveSpecial('mf'),
  mtspr: moveSpecial('mt'),
};

/** The simplified mnemonic of an instruction other than a branch, where it has one. */
export function simplify(name: string, word: number): Spelling | undefined {
  const fields: Fields = {
    value: (each) => field(word, each),
    text: (each) => operandText(word, each),
  };
  return RULES[name]?.(fields) || undefined;
}
