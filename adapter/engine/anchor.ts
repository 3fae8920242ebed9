import type { ImageSet } from './image-set';

/** A place in memory that follows its module: undefined while that module is unloaded. */
export type Anchor = (images: ImageSet) => number | undefined;

export function anchorAt(address: number, images: ImageSet): Anchor {
  const image = images.at(address);
  const section = image?.sectionAt(address);
  if (!image || !section || image === images.main) return () => address;
  const { id } = image;
  return ({ modules }) => {
    const sections = modules.find((module) => module.id === id)?.sections;
    const now = sections?.find(({ index }) => index === section.index);
    return now && now.start + (address - section.start);
  };
}
