import { fieldMask, type FieldName } from './fields';
import { INSTRUCTION_TABLE } from './instruction-table';

export interface Opcode {
  /** Without the suffixes that the word may add. */
  readonly name: string;
  readonly operands: readonly FieldName[];
  readonly suffixes: readonly string[];
  /** A load or store that leaves its address in rA. */
  readonly updates: boolean;
  readonly mask: number;
  readonly pattern: number;
}

const SUFFIX_BITS: Readonly<Record<string, number>> = { o: 0x400, '.': 1, l: 1, a: 2 };

let byPrimary: Opcode[][] | undefined;

/** Undefined for a word that is no instruction. */
export function decode(word: number): Opcode | undefined {
  byPrimary ??= indexTable();
  return byPrimary[word >>> 26]?.find(({ mask, pattern }) => (word & mask) === pattern);
}

/** What the word adds to its opcode's name: `o.` in `addo.`. */
export function suffixOf(opcode: Opcode, word: number): string {
  return opcode.suffixes.filter((suffix) => word & (SUFFIX_BITS[suffix] ?? 0)).join('');
}

function indexTable(): Opcode[][] {
  const index = Array.from({ length: 64 }, (): Opcode[] => []);
  for (const [primary, operandNames, suffixNames, extended] of INSTRUCTION_TABLE) {
    const operands = operandNames.split(' ').filter(Boolean) as FieldName[];
    const suffixes = [...suffixNames];
    const free = [...operands.map(fieldMask), ...suffixes.map((name) => SUFFIX_BITS[name] ?? 0)];
    const mask = ~free.reduce((all, bits) => all | bits, 0);
    for (const [name, code] of Object.entries(extended)) {
      const pattern = (primary << 26) | (code << 1) | (name === 'stwcx.' ? 1 : 0);
      const updates = /^(psq_)?(l|st).*ux?$/.test(name);
      index[primary]?.push({ name, operands, suffixes, updates, mask, pattern });
    }
  }
  return index;
}
