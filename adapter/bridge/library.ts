import { openElf } from '../../symbols/elf';
import { SectionFlag } from '../../symbols/elf/constants';
import { SymbolError } from '../../symbols/errors';
import type { LoadedModule } from '../engine/modules/module-loader';

export interface Library {
  readonly path: string;
  /** For each section of the file that occupies memory, what to add to its address. */
  readonly offsets: readonly number[];
}

/** A loaded module as gdb wants a shared library. Undefined where it has no ELF for gdb to read. */
export function libraryOf({ image }: LoadedModule): Library | undefined {
  const path = image.program?.path;
  if (path === undefined) return undefined;
  try {
    const offsets = openElf(path)
      .sections.filter(({ flags }) => flags & SectionFlag.alloc)
      .map(({ index, statedAddress }) => {
        // One that the REL leaves out stays where the file has it, far below the game's RAM.
        const start = image.sections.find((section) => section.index === index)?.start;
        return start === undefined ? 0 : start - statedAddress;
      });
    return { path, offsets };
  } catch (error) {
    if (error instanceof SymbolError) return undefined;
    throw error;
  }
}
