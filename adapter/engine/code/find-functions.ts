import { functionEnd, opensFrame } from '../../../symbols/build/function-extent';
import type { Instruction } from '../../flow/function-scan';
import type { ImageSet } from '../game/image-set';
import { codeOnDisk, codeWhere, type WordTest } from './code-reader';

const FURTHEST_FROM_START = 0x1000;

/**
 * The main program's functions that hold some instruction, with no need of symbols. Each is given
 * from where it makes its frame, at which point LR and r1 are still its caller's.
 */
export function functionsWith(images: ImageSet, test: WordTest): Instruction[][] {
  const code = codeOnDisk(images);
  const ends = new Map<number, number>();
  for (const site of codeWhere(images.main, test)) {
    let start = site;
    while (start > site - FURTHEST_FROM_START && !opensFrame(code(start))) start -= 4;
    const end = opensFrame(code(start)) ? (ends.get(start) ?? functionEnd(code, start)) : start;
    if (site < end) ends.set(start, end);
  }
  return [...ends].map(([start, end]) =>
    Array.from({ length: (end - start) / 4 }, (_, index) => start + 4 * index).map((address) => ({
      address,
      word: code(address) ?? 0,
    })),
  );
}
