import { demangle } from '../../../symbols/demangle';
import { hex32 } from '../hex';
import type { ImageSet } from '../image-set';

/**
 * The best name for code without debug info: its symbol, else `module 42 .text+0x1c`, else its
 * address. `lookupPc` lies inside the call where `pc` is a return address.
 */
export function codeName(images: ImageSet, pc: number, lookupPc = pc): string {
  const symbol = images.symbolAt(lookupPc)?.symbol;
  if (symbol) return demangle(symbol.name);
  const image = images.at(lookupPc);
  const section = image?.sectionAt(lookupPc);
  if (!image || !section || image === images.main) return hex32(pc);
  const owner = image.program ? image.name : `module ${image.id}`;
  return `${owner} ${section.name}+0x${(pc - section.start).toString(16)}`;
}
