import { decodeBranch } from './branch';
import { spellConditionalBranch } from './branch-text';
import { decode, suffixOf, type Opcode } from './decode';
import { field } from './fields';
import { operandText, signedHex } from './operand-text';
import { simplify, type Spelling } from './simplified';

/**
 * One instruction, spelt as decompilation projects spell it. A word that is none shows as data.
 *
 * @param showAddress Gives the text for a branch's target.
 */
export function disassemble(
  word: number,
  address: number,
  showAddress: (target: number) => string = signedHex,
): string {
  const opcode = decode(word);
  if (!opcode) return `.4byte 0x${word.toString(16).padStart(8, '0')}`;
  const [name, ...operands] = spell(opcode, word);
  const target = decodeBranch(word, address)?.target;
  if (typeof target === 'number') operands.push(showAddress(target));
  return `${name} ${operands.join(', ')}`.trimEnd();
}

function spell(opcode: Opcode, word: number): Spelling {
  const { name } = opcode;
  const suffix = suffixOf(opcode, word);
  if (name === 'b') return [name + suffix];
  if (opcode.operands[0] === 'BO') return spellConditionalBranch(name, suffix, word);
  const [mnemonic, ...operands] = simplify(name, word) ?? [name, ...operandsOf(opcode, word)];
  return [mnemonic + suffix, ...operands];
}

function operandsOf({ operands }: Opcode, word: number): string[] {
  const isDisplacement = (index: number): boolean =>
    operands[index] === 'd' || operands[index] === 'psD';
  return operands.flatMap((name, index) => {
    if (isDisplacement(index - 1)) return [];
    const base = isDisplacement(index) ? `(r${field(word, 'rA')})` : '';
    return operandText(word, name) + base;
  });
}
