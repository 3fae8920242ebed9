import { Image } from '../image';
import type { AddressRange, Program } from '../model';
import type { CompiledObject } from './compiled-object';
import type { LinkedPart } from './link';

/** Clear of every module's. */
let lastId = -0x10000;

/**
 * A recompiled object in the game. Each function and variable is a section of its own, since some
 * are new and some lie where they did. So the lines of all are those of the edited source.
 */
export class PatchImage extends Image {
  /** What has been put into the room. */
  readonly inRoom: readonly AddressRange[];
  /** The unchanged functions. */
  readonly inPlace: readonly AddressRange[];

  constructor(
    private readonly base: Image,
    object: CompiledObject,
    all: readonly LinkedPart[],
  ) {
    const parts = all.filter(({ change, piece }) => change.after === object && piece.section);
    const sections = parts.map(({ piece, address }, index) => ({
      index,
      name: piece.section?.name ?? '',
      address: (piece.section?.address ?? 0) + piece.offset,
      start: address,
      size: piece.size,
      executable: piece.kind === 'function',
      writable: piece.kind === 'variable',
    }));
    const program = Object.create(object.program()) as {
      -readonly [Key in keyof Program]: Program[Key];
    };
    program.sections = sections.toSorted((a, b) => a.address - b.address);
    program.bytesAt = (link, length) => {
      const section = sections.find(
        ({ address, size }) => link >= address && link + length <= address + size,
      );
      const [{ bytes, original = 0 } = {}, offset] = [
        parts[section?.index ?? -1],
        link - (section?.address ?? 0),
      ];
      return (
        section &&
        (bytes?.subarray(offset, offset + length) ??
          base.program?.bytesAt(original + offset, length))
      );
    };
    super(--lastId, base.name, sections, () => program);

    const rangesOf = (some: LinkedPart[]): AddressRange[] =>
      some.map(({ address, piece }) => ({ start: address, end: address + piece.size }));
    this.inRoom = rangesOf(
      parts.filter(({ original, address, home }) => original === undefined || address !== home),
    );
    this.inPlace = rangesOf(
      parts.filter(({ piece, isWritten }) => piece.kind === 'function' && !isWritten),
    );
  }

  override get original(): Image {
    return this.base;
  }
}
