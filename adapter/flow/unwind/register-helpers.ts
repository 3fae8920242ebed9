import { op } from '../../../gdb-proxy/ppc/assemble';
import { decode } from '../../../gdb-proxy/ppc/decode';
import { field } from '../../../gdb-proxy/ppc/fields';
import type { Code } from './plan';

const MOST_SAVES = 18;
const SAVES_AND_RESTORES = new Set(['stw', 'lwz', 'stfd', 'lfd']);

/** `_savegpr_29`, `__restore_fpr`, `_restgpr_31_x` and kin: part of their caller's frame code. */
export function isRegisterHelper(symbolName: string): boolean {
  return /^_{1,2}(save|rest|restore)_?[gf]pr(_\d+(_[a-z])?)?$/.test(symbolName);
}

/**
 * What a register helper has left to do from `address`, or undefined if the code there is no
 * such thing. A helper is a run of saves or restores below r11 that ends with r31 or f31.
 */
export function helperInstructions(code: Code, address: number): number[] | undefined {
  const words: number[] = [];
  for (let at = address; words.length <= MOST_SAVES; at += 4) {
    const word = code(at);
    if (word === op.blr) {
      const last = code(at - 4);
      return isSaveOrRestore(last) && field(last, 'rS') === 31 ? words : undefined;
    }
    if (!isSaveOrRestore(word)) return undefined;
    words.push(word);
  }
  return undefined;
}

function isSaveOrRestore(word: number | undefined): word is number {
  if (word === undefined || !SAVES_AND_RESTORES.has(decode(word)?.name ?? '')) return false;
  return field(word, 'rA') === 11 && field(word, 'd') < 0;
}
