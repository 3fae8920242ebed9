import type { CoreRegisters, RegisterName } from '../target';
import { extendedOpcode, firstRegister, primaryOpcode } from './instruction';

const BLR = 0x4e800020;
const [ADDI, ADDIS, EXTENDED, OR] = [14, 15, 31, 444];

/**
 * The register writes that stand for an instruction, PC's last, where it touches nothing else and
 * cannot fault: `li`, `lis`, `addi`, `mr` and `blr`, with which many lines and hooks begin.
 */
export function effectOf(
  word: number,
  { pc, lr, gpr }: CoreRegisters,
): [RegisterName, number][] | undefined {
  if (word === BLR) return [['pc', (lr & ~3) >>> 0]];
  const [first, a, b] = [firstRegister(word), (word >>> 16) & 31, (word >>> 11) & 31];
  const writing = (register: number, value: number): [RegisterName, number][] => [
    [`r${register}`, value >>> 0],
    ['pc', pc + 4],
  ];
  const base = a === 0 ? 0 : (gpr[a] ?? 0);
  switch (primaryOpcode(word)) {
    case ADDI:
      return writing(first, base + ((word << 16) >> 16));
    case ADDIS:
      return writing(first, base + (word << 16));
    case EXTENDED:
      // Not `or.`, which also sets CR.
      if (extendedOpcode(word) !== OR || word & 1) return undefined;
      return writing(a, (gpr[first] ?? 0) | (gpr[b] ?? 0));
    default:
      return undefined;
  }
}
