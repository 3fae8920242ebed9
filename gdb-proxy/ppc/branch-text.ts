import { field } from './fields';
import { operandText } from './operand-text';
import type { Spelling } from './simplified';

const WHEN_SET = ['lt', 'gt', 'eq', 'so'];
const WHEN_CLEAR = ['ge', 'le', 'ne', 'ns'];

/** By the BO field without its hint: those that count CTR down. */
const COUNTING: Readonly<Record<number, string>> = {
  0: 'dnzf',
  2: 'dzf',
  8: 'dnzt',
  10: 'dzt',
  16: 'dnz',
  18: 'dz',
};

const IF_CLEAR = 4;
const IF_SET = 12;
const ALWAYS = 20;

/** `bc`, `bclr` or `bcctr` by its simplified mnemonic where it has one, less any target address. */
export function spellConditionalBranch(name: string, suffix: string, word: number): Spelling {
  const [options, bit] = [field(word, 'BO'), field(word, 'BI')];
  const through = name.slice('bc'.length);
  const kind = options & ~1;
  // The hint reverses the usual guess, which is that only backward branches are taken.
  const hint = options & 1 ? (!through && field(word, 'BD') < 0 ? '-' : '+') : '';
  const spell = (condition: string | undefined): string =>
    `b${condition}${through}${suffix}${hint}`;

  if (options === ALWAYS && bit === 0 && through) return [spell('')];
  if (kind === IF_SET || kind === IF_CLEAR) {
    const mnemonic = spell((kind === IF_SET ? WHEN_SET : WHEN_CLEAR)[bit % 4]);
    return bit < 4 ? [mnemonic] : [mnemonic, `cr${bit >> 2}`];
  }
  const counting = through === 'ctr' ? undefined : COUNTING[kind];
  if (counting && kind < 16) return [spell(counting), operandText(word, 'BI')];
  if (counting && bit === 0) return [spell(counting)];
  return [name + suffix, options, operandText(word, 'BI')];
}
