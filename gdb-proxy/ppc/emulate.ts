import type { CoreRegisters, RegisterName } from '../target';
import { op } from './assemble';
import { decode } from './decode';
import { field } from './fields';

/**
 * The register writes that stand for an instruction, PC's last, where it touches nothing else and
 * cannot fault: `li`, `lis`, `addi`, `mr` and `blr`, with which many lines and hooks begin.
 */
export function effectOf(
  word: number,
  { pc, lr, gpr }: CoreRegisters,
): [RegisterName, number][] | undefined {
  if (word === op.blr) return [['pc', (lr & ~3) >>> 0]];
  const [first, a, b] = [field(word, 'rD'), field(word, 'rA'), field(word, 'rB')];
  const writing = (register: number, value: number): [RegisterName, number][] => [
    [`r${register}`, value >>> 0],
    ['pc', pc + 4],
  ];
  const base = a === 0 ? 0 : (gpr[a] ?? 0);
  const name = decode(word)?.name;
  if (name === 'addi') return writing(first, base + field(word, 'simm'));
  if (name === 'addis') return writing(first, base + (field(word, 'simm') << 16));
  // Not `or.`, which also sets CR.
  return name === 'or' && !(word & 1) ? writing(a, (gpr[first] ?? 0) | (gpr[b] ?? 0)) : undefined;
}
