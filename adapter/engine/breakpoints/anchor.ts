import type { Image } from '../../../symbols/image';
import type { ImageSet } from '../game/image-set';

/** A place in memory that follows its module, also into a later run of the game. */
export interface Anchor {
  /** Absent where the address is fixed. */
  readonly module?: { readonly name: string };
  /** Undefined while its module is not loaded. */
  addressIn(images: ImageSet): number | undefined;
}

/** @param image The one that holds the address, if any. */
export function anchorAt(address: number, image: Image | undefined): Anchor {
  const section = image?.sectionAt(address);
  if (!image || !section || image.id === 0) return { addressIn: () => address };
  const { id, name } = image;
  const offset = address - section.start;
  return {
    module: { name },
    addressIn({ modules }) {
      // Modules can share an id, and a rebuild can shorten a section.
      const sections = modules.find((module) => module.id === id && module.name === name)?.sections;
      const now = sections?.find(({ index }) => index === section.index);
      return now && offset < now.size ? now.start + offset : undefined;
    },
  };
}
