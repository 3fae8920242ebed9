import type { Library } from '../../gdb-proxy/server/insight';
import { openElf } from '../../symbols/elf';
import { SectionFlag } from '../../symbols/elf/constants';
import { SymbolError } from '../../symbols/errors';
import type { LoadedModule } from '../engine/modules/loaded-module';

const libraries = new WeakMap<LoadedModule, Library | undefined>();

/** A loaded module as gdb wants a shared library. Undefined where it has no ELF for gdb to read. */
export function libraryOf(module: LoadedModule): Library | undefined {
  if (!libraries.has(module)) libraries.set(module, describe(module));
  return libraries.get(module);
}

function describe({ image, sections }: LoadedModule): Library | undefined {
  const path = image.program?.path;
  if (path === undefined) return undefined;
  try {
    const offsets = openElf(path)
      .sections.filter(({ flags }) => flags & SectionFlag.alloc)
      .map(({ index, statedAddress }) => {
        // One that the REL leaves out stays where the file has it, far below the game's RAM.
        const start = sections.find((section) => section.index === index)?.start;
        return start === undefined ? 0 : start - statedAddress;
      });
    return { path, offsets };
  } catch (error) {
    if (error instanceof SymbolError) return undefined;
    throw error;
  }
}
