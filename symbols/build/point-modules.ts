// Modules that are known by a few names alone: an RSO's exports, and the rows of a `.lst`.
import { type Listing, pointAt } from '../maps/listing';
import type { RelSection } from '../rel/rel';
import { ABSOLUTE_SECTION, type RsoExport } from '../rso/rso';
import { type Binary, rawBinary } from './binary';
import { boundPoints } from './bound-points';

/** A section whose size is not known may reach as far as this. */
const SECTION_SPAN = 0x40_0000;
const FIRST_LINK_ADDRESS = 0x1000_0000;

/** @param inFile Absent where the module's file is not at hand. */
export function pointBinary(
  path: string,
  points: readonly RsoExport[],
  inFile?: readonly RelSection[],
): Binary {
  const linkOf = (section: number): number => FIRST_LINK_ADDRESS + section * SECTION_SPAN;
  const reach = new Map<number, number>();
  for (const { section, offset } of points)
    reach.set(section, Math.max(reach.get(section) ?? 0, offset + 4));
  const guessed = [...reach].map(([index, size]): RelSection => ({
    index,
    size,
    kind: index === 1 ? 'code' : 'data',
  }));
  const sections = (inFile ?? guessed).map((section) => ({
    ...section,
    name: section.kind === 'code' ? '.text' : `.${section.kind}`,
    address: linkOf(section.index),
  }));
  const inside = points.filter(({ section, offset }) =>
    sections.some(({ index, size }) => index === section && offset < Math.min(size, SECTION_SPAN)),
  );
  const binary = rawBinary(path, sections);
  const symbols = inside.map(({ name, section, offset }) =>
    pointAt(name, linkOf(section) + offset),
  );
  return { ...binary, symbols: boundPoints(binary, symbols).symbols };
}

const [INIT, TEXT] = [1, 2];

/**
 * A `.sel` counts from the start of the DOL's sections, which it does not state. Those of the code
 * are the DOL's first and last of that kind; where its data lies, only the running game knows.
 */
export function selListing(exports: readonly RsoExport[], { sections }: Binary): Listing {
  const code = sections.filter(({ executable }) => executable);
  const starts = new Map([
    [INIT, code[0]?.address],
    [TEXT, code.at(-1)?.address],
    [ABSOLUTE_SECTION, 0],
  ]);
  const symbols = exports.flatMap(({ name, section, offset }) => {
    const start = starts.get(section);
    return start === undefined ? [] : pointAt(name, (start + offset) >>> 0);
  });
  return { format: '.sel file', sections: [], symbols, badLines: [] };
}
