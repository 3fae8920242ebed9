import { RelocationType, type Relocation } from '../elf';
import {
  HALF_WORD_RELOCATIONS,
  LONG_BRANCH_RELOCATIONS,
  SHORT_BRANCH_RELOCATIONS,
} from '../elf/constants';

const WHOLE_WORD = 0xffffffff;
const LONG_BRANCH = 0x03fffffc;
/** With the prediction bit, which a linker may flip. */
const SHORT_BRANCH = 0x0020fffc;
/** The base register and the offset of small data. */
const SMALL_DATA = 0x001fffff;

const { addr24, addr14, addr14Taken, addr14NotTaken, sda21 } = RelocationType;
const LONG_BRANCHES = [...LONG_BRANCH_RELOCATIONS, addr24];
const SHORT_BRANCHES = [...SHORT_BRANCH_RELOCATIONS, addr14, addr14Taken, addr14NotTaken];

/** The bits of a code section that its relocations leave to the linker. */
export class RelocatedFields {
  /** By the offset of a word. */
  private readonly masks = new Map<number, number>();

  constructor(relocations: readonly Pick<Relocation, 'offset' | 'type'>[]) {
    for (const { offset, type } of relocations) {
      const word = offset - (offset % 4);
      this.masks.set(word, (this.masks.get(word) ?? 0) | maskOf(type, offset));
    }
  }

  maskAt(word: number): number {
    return this.masks.get(word) ?? 0;
  }

  /** @param offset Where `own` lies in the section. */
  areOnlyDifference(own: Uint8Array, linked: Uint8Array, offset: number): boolean {
    return own.every((byte, index) => {
      const difference = byte ^ (linked[index] ?? ~byte);
      if (difference === 0) return true;
      const position = (offset + index) % 4;
      const mask = this.maskAt(offset + index - position) >>> (24 - 8 * position);
      return (difference & ~mask) === 0;
    });
  }
}

function maskOf(type: number, offset: number): number {
  if (LONG_BRANCHES.includes(type)) return LONG_BRANCH;
  if (type === sda21) return SMALL_DATA;
  if (SHORT_BRANCHES.includes(type)) return SHORT_BRANCH;
  if (HALF_WORD_RELOCATIONS.includes(type)) return offset % 4 === 0 ? 0xffff0000 : 0xffff;
  return WHOLE_WORD;
}
