import { ignoreWarning, orWarn } from '../../symbols/build/warnings';
import { openElf } from '../../symbols/elf';
import { SectionFlag } from '../../symbols/elf/constants';
import type { LoadedModule } from '../engine/modules/module-loader';

export interface Library {
  readonly path: string;
  /** For each section of the file that occupies memory, what to add to its address. */
  readonly offsets: readonly number[];
}

/** A loaded module as gdb wants shared libraries: its ELF, or the objects that it was made from. */
export function librariesOf({ image }: LoadedModule): Library[] {
  const { program } = image;
  return (program?.parts ?? (program ? [program] : [])).flatMap(({ path, sections }) => {
    const offsets = orWarn(ignoreWarning, () => openElf(path))
      ?.sections.filter(({ flags }) => flags & SectionFlag.alloc)
      .map(({ index, statedAddress }) => {
        const link = sections.find((section) => section.index === index)?.address;
        // One that the module leaves out stays where the file has it, far below the game's RAM.
        return ((link && image.toRuntime(link)) ?? statedAddress) - statedAddress;
      });
    return offsets ? { path, offsets: offsets.map((offset) => offset >>> 0) } : [];
  });
}
